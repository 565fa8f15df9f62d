/** What {@code bin/skep} does inside the JVM, before it hands over to Spark's own program. */
package io.skep.launcher;
