/** The projection of a table into the Hive metastore. */
package io.skep.metastore;
