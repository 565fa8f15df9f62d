package io.skep.it.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.skep.it.support.Observation.Call;
import io.skep.it.support.Observation.Moment;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Tests that count no calls prove nothing unless the observers see Spark's own. */
@Tag("every-line")
class ObservationIT {
  private final SparkSession spark = plainSession();

  private static SparkSession plainSession() {
    SparkSession plain = SharedSpark.newSession();
    plain.conf().unset("spark.sql.catalog.spark_catalog");
    return plain;
  }

  @Test
  void seesFilesAndBytes() {
    String folder = SharedSpark.folder().resolve("observed").toString();
    try (Observation files = ObservedFileSystem.observe()) {
      spark.range(0, 100, 1, 1).write().parquet(folder);
      assertThat(spark.read().parquet(folder).collectAsList()).hasSize(100);

      assertThat(files.calls("create", ".parquet")).hasSize(1);
      assertThat(files.calls("rename", ".parquet")).isNotEmpty();
      assertThat(files.calls("list", folder)).isNotEmpty();
      assertThat(files.calls("open", ".parquet")).isNotEmpty();
      assertThat(files.calls()).noneMatch(call -> call.target().endsWith(".crc"));
      assertThat(files.bytesWritten(".parquet")).isPositive();
      assertThat(files.bytesRead(".parquet")).isPositive();
    }
  }

  @Test
  void failsAMetastoreCallBeforeOrAfterItsEffect() {
    for (Moment moment : Moment.values()) {
      String database = "observed_" + moment;
      try (Observation metastore = ObservedMetastore.observe()) {
        metastore.failNth(1, moment, call -> call.operation().equals("create_database"));
        assertThatThrownBy(() -> spark.sql("CREATE DATABASE " + database))
            .hasStackTraceContaining(Observation.INJECTED);
        assertThat(metastore.failedCalls()).map(Call::operation).containsExactly("create_database");
      }
      assertThat(spark.catalog().databaseExists(database)).isEqualTo(moment == Moment.AFTER);
    }
  }
}
