package io.skep.it.dataframes;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code writeTo}, {@code insertInto}, and what each writer keeps of a table. */
class WritersIT extends TableTest {
  private Dataset<Row> frame(String values) {
    return spark.sql("SELECT * FROM VALUES " + values + " v(id, v, p)");
  }

  private void createIn(String catalog) {
    sql(
        "USE " + catalog + "." + database,
        "CREATE TABLE t PRIMARY KEY (id) USING skep PARTITIONED BY (p) TBLPROPERTIES ('desk' = 'fx')"
            + " AS SELECT * FROM VALUES (1, 'old', 'a'), (2, 'old', 'b') v(id, v, p)");
  }

  @ParameterizedTest
  @Tag("every-line")
  @ValueSource(strings = {"c", "spark_catalog"})
  void writeToCreatesAppendsAndOverwrites(String catalog) throws Exception {
    sql("USE " + catalog + "." + database);
    frame("(1, 'old', 'a'), (2, 'old', 'b'), (3, 'old', 'c')")
        .writeTo("t")
        .partitionedBy(functions.col("p"))
        .using("skep")
        .tableProperty("desk", "fx")
        .option("PRIMARY.Keys", "id")
        .create();
    assertRows("SHOW TBLPROPERTIES t ('desk')", "desk|fx");
    frame("(1, 'appended', 'a')").select("p", "v", "id").writeTo("t").append();
    frame("(4, 'filtered', 'b')").writeTo("t").overwrite(functions.expr("p = 'b'"));
    frame("(5, 'dynamic', 'c')").writeTo("t").overwritePartitions();
    assertRows("SELECT * FROM t", "1|appended|a", "4|filtered|b", "5|dynamic|c");
    frame("(6, 'all', 'd')").writeTo("t").overwrite(functions.lit(true));
    assertRows("SELECT * FROM t", "6|all|d");
    assertFails(() -> frame("(7, '', '')").writeTo("t").using("skep").create(), "already exists");
  }

  @ParameterizedTest
  @ValueSource(strings = {"c", "spark_catalog"})
  void writeToReplacesWithTheDefinitionItIsGiven(String catalog) throws Exception {
    createIn(catalog);
    Dataset<Row> data = frame("(1, 'x', 'a'), (1, 'y', 'a'), (2, 'y', 'a')");
    data.writeTo("t").using("skep").tableProperty("primary.keys", "v").replace();
    assertRows("SELECT * FROM t", "1|x|a", "2|y|a");
    assertThat(value("SHOW CREATE TABLE t")).doesNotContain("PARTITIONED", "desk");
    assertFails(() -> data.writeTo("u").using("skep").replace(), "cannot be found");
    assertFails(() -> data.writeTo("u").append(), "cannot be found");
    data.writeTo("u").using("skep").createOrReplace();
    data.writeTo("u").using("skep").option("primary.keys", "id").createOrReplace();
    assertRows("SELECT * FROM u", "1|y|a", "2|y|a");
  }

  @Test
  void writeToTakesTransforms() throws Exception {
    spark
        .sql("SELECT 34 AS id, timestamp'2025-07-04 10:00' AS at")
        .writeTo("t")
        .partitionedBy(
            functions.months(functions.col("at")), functions.bucket(16, functions.col("id")))
        .create();
    assertRows("SHOW PARTITIONS t", "at_month=2025-07/id_bucket=3");
  }

  @Test
  void overwriteByConditionMayCutThroughAFile() throws Exception {
    frame("(1, 'x', 'a'), (2, 'y', 'a'), (3, 'z', 'a')").coalesce(1).writeTo("t").create();
    frame("(9, 'y', 'a')").writeTo("t").overwrite(functions.expr("v = 'y'"));
    assertRows("SELECT id FROM t", "1", "3", "9");
    assertThat(operations("t")).containsExactly("CREATE", "OVERWRITE");
  }

  @ParameterizedTest
  @ValueSource(strings = {"c", "spark_catalog"})
  void insertIntoGoesByPosition(String catalog) {
    createIn(catalog);
    frame("(1, 'new', 'b')").toDF("x", "p", "v").write().insertInto("t");
    assertRows("SELECT * FROM t", "1|new|b", "2|old|b");
    frame("(3, 'new', 'c')").write().mode("overwrite").insertInto("t");
    assertRows("SELECT * FROM t", "3|new|c");
  }

  @ParameterizedTest
  @Tag("every-line")
  @ValueSource(strings = {"c", "spark_catalog"})
  void saveAsTableOverwriteKeepsWhatTheWriterDoesNotGive(String catalog) {
    createIn(catalog);
    frame("(3, 'x', 'c'), (3, 'y', 'd')").write().format("skep").mode("overwrite").saveAsTable("t");
    assertRows("SELECT * FROM t", "3|y|d");
    assertRows("SHOW PARTITIONS t", "p=d");
    frame("(3, 'x', 'c'), (3, 'y', 'd')")
        .write()
        .format("skep")
        .mode("overwrite")
        .option("primary.keys", "id, p")
        .partitionBy("v")
        .saveAsTable("t");
    assertRows("SELECT * FROM t", "3|x|c", "3|y|d");
    assertThat(metastorePartitions("t")).containsExactly("v=x", "v=y");
    assertRows("SHOW TBLPROPERTIES t ('desk')", "desk|fx");
  }

  @Test
  void saveAsTableOverwriteMayChangeColumnsButNotLoseTheKey() {
    createIn("c");
    spark.table("t").withColumnRenamed("v", "w").write().mode("overwrite").saveAsTable("t");
    assertRows("SELECT id, w FROM t", "1|old", "2|old");
    assertRefused(
        "t",
        () -> spark.table("t").drop("id").write().mode("overwrite").saveAsTable("t"),
        database + ".t",
        "id");
  }

  @ParameterizedTest
  @Tag("every-line")
  @ValueSource(strings = {"c", "spark_catalog"})
  void saveAsTableWithoutAFormatKeepsASkepTable(String catalog) {
    createIn(catalog);
    frame("(1, 'new', 'a')").write().mode("append").saveAsTable("t");
    assertRows("SELECT * FROM t", "1|new|a", "2|old|b");
    Runnable overwrite =
        () -> frame("(3, 'x', 'c'), (3, 'y', 'c')").write().mode("overwrite").saveAsTable("t");
    if (catalog.equals("c")) {
      overwrite.run();
      assertRows("SELECT * FROM t", "3|y|c");
    } else {
      // Spark would drop the table without asking its catalog, so all that Skep can do is stop it.
      assertRefused("t", overwrite, database + ".t", "format(\"skep\")");
    }
    assertThat(operations("t")).startsWith("CREATE", "INSERT");
  }

  @Test
  void bucketByAndSortByMakeBucketPartitions() {
    frame("(34, 'x', 'a')").write().format("skep").bucketBy(16, "id").saveAsTable("t");
    assertRows("SHOW PARTITIONS t", "id_bucket=3");
    DataFrameWriter<Row> sorted =
        frame("(34, 'x', 'a')")
            .write()
            .format("skep")
            .partitionBy("p")
            .bucketBy(16, "id")
            .sortBy("v");
    sorted.saveAsTable("u");
    sorted.mode("append").saveAsTable("u");
    assertRows("SHOW PARTITIONS u", "p=a/id_bucket=3");
    assertRows("SELECT id FROM u", "34", "34");
  }

  @ParameterizedTest
  @ValueSource(strings = {"c", "spark_catalog"})
  void dynamicOverwriteNeverEmptiesOtherPartitions(String catalog) {
    createIn(catalog);
    Map<String, Consumer<DataFrameWriter<Row>>> writers = new LinkedHashMap<>();
    writers.put("save", writer -> writer.format("skep").save(database + ".t"));
    writers.put("path", writer -> writer.format("skep").save(location("t").toString()));
    writers.put("insertInto", writer -> writer.format("skep").insertInto("t"));
    writers.put("saveAsTable", writer -> writer.format("skep").saveAsTable("t"));
    AtomicInteger id = new AtomicInteger(10);
    for (boolean inSession : List.of(false, true)) {
      if (inSession) {
        overwriteDynamically();
      }
      writers.forEach(
          (name, write) -> {
            DataFrameWriter<Row> writer =
                frame("(" + id.incrementAndGet() + ", 'new', 'b')").write().mode("overwrite");
            write.accept(inSession ? writer : writer.option("PartitionOverwriteMode", "DYNAMIC"));
            assertThat(rows("SELECT id FROM t"))
                .as("%s, set in the session: %s", name, inSession)
                .containsExactlyInAnyOrder("1", id.toString());
          });
    }
  }

  @Test
  void writerOptionOutranksTheSessionsOverwriteMode() {
    createIn("c");
    overwriteDynamically();
    frame("(3, 'new', 'b')")
        .write()
        .format("skep")
        .mode("overwrite")
        .option("partitionOverwriteMode", "static")
        .save("t");
    assertRows("SELECT id FROM t", "3");
  }

  @Test
  void writeByPathReachesTheMetastore() {
    createIn("c");
    frame("(1, 'new', 'c')").write().format("skep").mode("append").save(location("t").toString());
    assertRows("SELECT * FROM t", "1|new|c", "2|old|b");
    assertThat(metastorePartitions("t")).containsExactly("p=b", "p=c");
  }

  @Test
  void appendRefusesAnotherKeyOrPartitioning() {
    createIn("c");
    Supplier<DataFrameWriter<Row>> append =
        () -> frame("(1, 'new', 'a')").write().format("skep").mode("append");
    assertRefused("t", () -> append.get().option("primary.keys", "v").save("t"), "primary.keys");
    assertRefused("t", () -> append.get().partitionBy("v").save("t"), "partition");
    append.get().option("primary.keys", "ID").partitionBy("p").save("t");
    assertRows("SELECT v FROM t WHERE id = 1", "new");
  }

  @Test
  void misspeltOptionNamesTheNearestSetting() {
    DataFrameWriter<Row> writer = frame("(1, 'x', 'a')").write().format("skep");
    assertFails(() -> writer.option("primary.key", "id").save("t"), "Did you mean 'primary.keys'?");
    assertFails(
        () -> frame("(1, 'x', 'a')").writeTo("t").option("primarykeys", "id").create(),
        "Did you mean 'primary.keys'?");
    assertRows("SHOW TABLES");
    createIn("c");
    assertFails(
        () -> frame("(1, 'x', 'a')").writeTo("t").option("commit_id", "7").append(),
        "Did you mean 'commit.id'?");
  }

  @Test
  void arcticFormatCreatesATableThatAppends(@TempDir Path folder) {
    DataFrameWriter<Row> writer =
        frame("(1, 'x', 'a')").write().format("arctic").option("primary.keys", "id").mode("append");
    writer.save(folder.toString());
    writer.save(folder.toString());
    assertThat(rows(spark.read().format("arctic").load(folder.toString())))
        .containsExactly("1|x|a", "1|x|a");
  }

  @Test
  void loadOfWhatIsNoTableSaysSo(@TempDir Path folder) {
    assertFails(() -> spark.read().format("skep").load("nowhere").count(), "nowhere");
    assertFails(
        () -> spark.read().format("skep").load(folder.toString()).count(), folder.toString());
    assertFails(() -> spark.read().format("skep").load().count(), "table", "path");
  }

  @ParameterizedTest
  @ValueSource(strings = {"c", "spark_catalog"})
  void mergeSchemaAddsColumnsInTheSameCommit(String catalog) throws Exception {
    createIn(catalog);
    Dataset<Row> wider = frame("(2, 'new', 'b')").withColumn("s", functions.expr("struct(1 AS a)"));
    assertRefused("t", () -> wider.write().format("skep").mode("append").save("t"), "`s`");
    wider.write().format("skep").mode("append").option("mergeschema", true).save("t");
    spark
        .sql("SELECT 3L AS id, struct(int(NULL) AS a, 2 AS b) AS s, 'c' AS p")
        .writeTo("t")
        .option("mergeSchema", "true")
        .append();
    assertRows("SELECT id, v, s.a, s.b FROM t", "1|old|null|null", "2|new|1|null", "3|null|null|2");
    assertThat(operations("t")).containsExactly("CREATE", "INSERT", "INSERT");
  }

  @Test
  void failedWriteWithMergeSchemaLeavesTheSchema() {
    createIn("c");
    Dataset<Row> broken =
        frame("(2, 'new', 'b')").withColumn("extra", functions.expr("string(raise_error('torn'))"));
    assertFails(() -> broken.writeTo("t").option("mergeSchema", "true").append(), "torn");
    assertThat(spark.table("t").columns()).containsExactly("id", "v", "p");
  }
}
