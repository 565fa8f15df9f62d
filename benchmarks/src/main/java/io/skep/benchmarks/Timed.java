package io.skep.benchmarks;

/** Something that is timed several times. */
interface Timed {
  /** Whether the figure is the mean, which pays for upkeep now and then, or else the median. */
  boolean isAveraged();
}
