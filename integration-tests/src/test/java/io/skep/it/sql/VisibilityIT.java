package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A write is seen at once by every session, whatever it holds of the table. */
class VisibilityIT extends TableTest {
  @BeforeEach
  void createTable() {
    sql("CREATE TABLE t PRIMARY KEY (id) AS SELECT 1 AS id, 'old' AS v");
  }

  @AfterEach
  void clearCache() {
    spark.catalog().clearCache();
  }

  @Test
  @Tag("every-line")
  void cachedTableSeesAnotherSessionsWrite() {
    sql("CACHE TABLE t");
    assertThat(value("EXPLAIN SELECT * FROM t")).contains("InMemoryRelation");
    otherSession().sql("INSERT INTO t VALUES (1, 'new')");
    assertRows("SELECT * FROM t", "1|new");
    otherSession().sql("DELETE FROM t WHERE id = 1");
    assertRows("SELECT * FROM t");
  }

  @Test
  void cachedTableSeesEveryKindOfWriteAndStaysCached() {
    sql("CACHE TABLE t");
    Map<String, String> steps = new LinkedHashMap<>();
    steps.put("UPDATE t SET v = 'updated'", "updated");
    steps.put("UPSERT INTO t (id, v) VALUES (1, 'upserted')", "upserted");
    steps.put("INSERT INTO spark_catalog." + database + ".t VALUES (1, 'inserted')", "inserted");
    steps.put("RESTORE TABLE t TO VERSION AS OF 0", "old");
    steps.forEach(
        (statement, expected) -> {
          sql(statement);
          assertRows("SELECT v FROM t", expected);
        });
    assertThat(spark.catalog().isCached("t")).isTrue();
  }

  @Test
  void cachedQuerySeesAnotherSessionsWrite() {
    sql("CACHE TABLE shouted AS SELECT upper(v) AS v FROM t");
    otherSession().sql("UPDATE t SET v = 'new'");
    assertRows("SELECT * FROM shouted", "NEW");
  }

  @Test
  void viewsSeeAnotherSessionsWrite() {
    sql("CREATE TEMP VIEW from_sql AS SELECT v FROM t");
    spark.table("t").select("v").createOrReplaceTempView("from_frame");
    spark
        .read()
        .format("skep")
        .load(database + ".t")
        .select("v")
        .createOrReplaceTempView("from_load");
    String all = "TABLE from_sql UNION ALL TABLE from_frame UNION ALL TABLE from_load";
    assertRows(all, "old", "old", "old");
    otherSession().sql("INSERT INTO t VALUES (1, 'new')");
    assertRows(all, "new", "new", "new");
  }

  @Test
  void heldDataFrameReadsTheNewestVersionInItsOwnColumns() {
    Dataset<Row> held = spark.table("t");
    SparkSession other = otherSession();
    other.sql("ALTER TABLE t ADD COLUMN extra int FIRST");
    other.sql("INSERT INTO t VALUES (0, 1, 'new')");
    assertThat(rows(held.filter("id = 1"))).containsExactly("1|new");
  }

  @Test
  void tableDroppedAndCreatedElsewhereIsTheNewOne() {
    sql("CACHE TABLE t");
    SparkSession other = otherSession();
    other.sql("DROP TABLE t");
    other.sql("CREATE TABLE t PRIMARY KEY (id) AS SELECT 2 AS id, 'reborn' AS v");
    assertRows("SELECT * FROM t", "2|reborn");
  }

  @Test
  void cachedTableDoesNotAnswerForAnOlderVersion() {
    sql("UPDATE t SET v = 'new'", "CACHE TABLE t");
    assertRows("SELECT v FROM t VERSION AS OF 0 UNION ALL SELECT v FROM t", "old", "new");
  }
}
