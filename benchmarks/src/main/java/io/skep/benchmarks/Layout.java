package io.skep.benchmarks;

import java.util.Locale;

/** How the table is partitioned. */
enum Layout {
  FLAT("", "unpartitioned"),
  PARTITIONED("PARTITIONED BY (depot)", "in " + Parcels.DEPOTS + " partitions");

  private final String clause;
  private final String description;

  Layout(String clause, String description) {
    this.clause = clause;
    this.description = description;
  }

  String clause() {
    return clause;
  }

  String description() {
    return description;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
