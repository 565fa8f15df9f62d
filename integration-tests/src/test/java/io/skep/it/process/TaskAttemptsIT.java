package io.skep.it.process;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tasks that run twice, on executors that are processes of their own, count once. */
class TaskAttemptsIT {
  /** The last query reads every Parquet file in the folder, as a reader without Skep would. */
  private static final String LOAD =
      """
      CREATE TABLE %1$s (id bigint PRIMARY KEY, p bigint) USING skep PARTITIONED BY (p) LOCATION '%2$s/%1$s';
      INSERT INTO %1$s SELECT id, id %% 2 FROM range(0, 40, 1, 4) WHERE %3$s;
      SELECT '%1$s', count(*), sum(id) FROM %1$s;
      SELECT 'files', count(*), sum(id) FROM parquet.`%2$s/%1$s/p=*/*/*.parquet`;
      """;

  @Test
  void retriedSpeculativeAndLostAttemptsDoubleAndLoseNothing(@TempDir Path folder)
      throws Exception {
    String stall =
        "reflect('%s', 'stallUntilSpeculated', '%s', id) = 'true'"
            .formatted(Mishaps.class.getName(), folder);
    String statements =
        LOAD.formatted("speculated", folder, stall)
            + LOAD.formatted("retried", folder, "true")
            + LOAD.formatted("lost", folder, "true");
    List<String> settings =
        List.of(
            "spark.task.maxFailures=3",
            "spark.speculation=true",
            "spark.speculation.efficiency.enabled=false",
            "spark.executor.extraClassPath=" + Spark.testClasses(),
            "spark.executor.extraJavaOptions=-XX:TieredStopAtLevel=1",
            "spark.hadoop.fs.file.impl=" + Mishaps.class.getName());
    try (StandaloneCluster cluster = new StandaloneCluster(Spark.underTest(), folder);
        Program job = cluster.submit(folder, settings, statements)) {
      assertThat(job.awaitSuccess())
          .containsExactly(
              "speculated 40 780",
              "files 40 780",
              "retried 40 780",
              "files 40 780",
              "lost 40 780",
              "files 40 780");
    }
    assertThat(folder.toFile().list())
        .contains("speculated.happened", "retried.happened", "lost.happened");
  }
}
