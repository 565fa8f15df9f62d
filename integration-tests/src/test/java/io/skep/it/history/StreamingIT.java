package io.skep.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.streaming.DataStreamWriter;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The Structured Streaming sink. Each run takes the input that has arrived, and stops. */
class StreamingIT extends TableTest {
  @TempDir private Path folder;
  private int arrivals;

  private void arrive(String... words) throws IOException {
    Path input = Files.createDirectories(folder.resolve("input"));
    Files.write(input.resolve(arrivals++ + ".txt"), List.of(words));
  }

  private Dataset<Row> words() {
    return spark.readStream().text(folder.resolve("input").toString()).toDF("word");
  }

  private DataStreamWriter<Row> sink(Dataset<Row> stream, String mode) {
    return stream
        .writeStream()
        .format("skep")
        .outputMode(mode)
        .trigger(Trigger.AvailableNow())
        .option("checkpointLocation", folder.resolve("checkpoint").toString());
  }

  private DataStreamWriter<Row> counts(String mode) {
    return sink(words().groupBy("word").count(), mode);
  }

  /** Leaves the checkpoint as a stop after Skep's commit of a batch, and before Spark's, would. */
  private void loseSparksCommit(int batch) throws IOException {
    Files.delete(folder.resolve("checkpoint/commits/" + batch));
    Files.deleteIfExists(folder.resolve("checkpoint/commits/." + batch + ".crc"));
  }

  @ParameterizedTest
  @Tag("every-line")
  @ValueSource(strings = {"c", "spark_catalog"})
  void appendIsExactlyOnceAcrossAStopBetweenTheTwoCommits(String catalog) throws Exception {
    sql("USE " + catalog + "." + database);
    arrive("ant", "bee");
    sink(words(), "append").toTable("t").awaitTermination();
    loseSparksCommit(0);
    arrive("bee");
    sink(words(), "append").toTable("t").awaitTermination();
    assertRows("SELECT * FROM t", "ant", "bee", "bee");
    assertThat(operations("t")).containsExactly("CREATE", "INSERT", "INSERT");
  }

  @Test
  void updateModeUpsertsChangedGroups() throws Exception {
    sql("CREATE TABLE t (count bigint, word string PRIMARY KEY)");
    arrive("ant", "bee");
    counts("update").start(database + ".t").awaitTermination();
    arrive("bee", "fly");
    counts("update").option("table", "t").start().awaitTermination();
    assertRows("SELECT word, count FROM t", "ant|1", "bee|2", "fly|1");
  }

  @Test
  void continuousTriggerIsRefused() throws Exception {
    sql("CREATE TABLE t (value bigint)");
    DataStreamWriter<Row> endless =
        sink(spark.readStream().format("rate").load().select("value"), "append")
            .trigger(Trigger.Continuous(100));
    assertFails(
        () -> endless.toTable("t").awaitTermination(60_000), database + ".t", "micro-batch");
  }

  @Test
  void updateModeNeedsAKey() throws Exception {
    sql("CREATE TABLE t (word string, count bigint)");
    arrive("ant");
    assertFails(
        () -> counts("update").toTable("t").awaitTermination(),
        database + ".t",
        "does not support Update mode");
  }

  @Test
  void completeModeReplacesTheTableOncePerBatch() throws Exception {
    sql("CREATE TABLE t AS SELECT 'stale' AS word, 9L AS count");
    arrive("ant", "ant");
    counts("complete").toTable("t").awaitTermination();
    loseSparksCommit(0);
    arrive("bee");
    counts("complete").toTable("t").awaitTermination();
    assertRows("SELECT * FROM t", "ant|2", "bee|1");
    assertThat(version("t")).isEqualTo(2);
  }

  @Test
  void completeModeHeedsTheTruncateGuard() throws Exception {
    sql(
        "CREATE TABLE t TBLPROPERTIES ('confirm.truncate.required' = 'true')"
            + " AS SELECT 'kept' AS word, 9L AS count");
    arrive("ant");
    assertFails(() -> counts("complete").toTable("t").awaitTermination(), "confirm.truncate");
    assertRows("SELECT word FROM t", "kept");
    counts("complete").option("confirm.truncate", true).toTable("t").awaitTermination();
    assertRows("SELECT word FROM t", "ant");
  }

  @Test
  void streamCreatesAKeyedTableAtAPath() throws Exception {
    String path = folder.resolve("table").toString();
    arrive("ant", "bee", "ant");
    sink(words().selectExpr("word", "length(word) AS size"), "append")
        .option("primary.keys", "word")
        .partitionBy("size")
        .start(path)
        .awaitTermination();
    assertThat(rows(spark.read().format("skep").load(path)))
        .containsExactlyInAnyOrder("ant|3", "bee|3");
    assertThat(folder.resolve("table/size=3")).isDirectory();
  }

  @Test
  void toTableCreatesTheKeyItIsGiven() throws Exception {
    arrive("ant", "ant");
    sink(words(), "append").option("primary.keys", "word").toTable("t").awaitTermination();
    assertRows("SELECT * FROM t", "ant");
  }

  @Test
  void streamWithANewCheckpointStartsAfresh() throws Exception {
    arrive("ant");
    sink(words(), "append").toTable("t").awaitTermination();
    sink(words(), "append")
        .option("checkpointLocation", folder.resolve("another").toString())
        .toTable("t")
        .awaitTermination();
    assertRows("SELECT * FROM t", "ant", "ant");
  }

  @Test
  void runningStreamResolvesKeysAgainstOtherWriters() throws Exception {
    sql("CREATE TABLE t (word string PRIMARY KEY, origin string)");
    arrive("ant");
    StreamingQuery query =
        sink(words().selectExpr("word", "'stream' AS origin"), "append")
            .trigger(Trigger.ProcessingTime(0))
            .toTable("t");
    try {
      query.processAllAvailable();
      sql("INSERT INTO t VALUES ('ant', 'batch'), ('bee', 'batch')");
      arrive("bee");
      query.processAllAvailable();
    } finally {
      query.stop();
    }
    assertRows("SELECT * FROM t", "ant|batch", "bee|stream");
  }
}
