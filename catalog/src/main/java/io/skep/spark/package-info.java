/** Spark's internals and Scala's collections, kept in one place. */
package io.skep.spark;
