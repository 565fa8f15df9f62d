/** The catalogs, the table and the data source that Spark calls. */
package io.skep.catalog;
