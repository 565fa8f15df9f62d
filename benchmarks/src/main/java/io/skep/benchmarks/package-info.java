/**
 * Times Skep beside other table formats, and as a table grows. Start it with {@code
 * benchmarks/run}.
 */
package io.skep.benchmarks;
