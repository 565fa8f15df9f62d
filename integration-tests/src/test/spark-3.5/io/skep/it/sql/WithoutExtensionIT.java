package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.SparkSessionExtensions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import scala.Option;

/** A session that has Skep's catalogs but not its extension. */
class WithoutExtensionIT extends TableTest {
  @BeforeEach
  void leaveOutTheExtension() {
    spark =
        new SparkSession(
            spark.sparkContext(),
            Option.apply(spark.sharedState()),
            Option.empty(),
            new SparkSessionExtensions(),
            new scala.collection.immutable.HashMap<>());
    SparkSession.setActiveSession(spark);
    sql(
        "USE c." + database,
        "CREATE TABLE t (id int, v string) TBLPROPERTIES ('primary.keys' = 'id')",
        "INSERT INTO t VALUES (1, 'old'), (2, 'old'), (3, 'old')");
  }

  @Test
  void sparksOwnStatementsWorkAndKeepTheKey() {
    sql(
        "INSERT INTO t VALUES (1, 'inserted')",
        "UPDATE t SET v = 'updated' WHERE id = 2",
        "DELETE FROM t WHERE id = 3",
        "MERGE INTO t USING (SELECT 4 AS id, 'merged' AS v) s ON t.id = s.id"
            + " WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *");
    assertRows("SELECT * FROM t", "1|inserted", "2|updated", "4|merged");
    assertRows("SELECT v FROM t VERSION AS OF 1", "old", "old", "old");
    assertFails("UPDATE t SET id = 1", "[SKEP_DUPLICATE_KEY]");
    assertFails("OPTIMIZE t", "PARSE_SYNTAX_ERROR");
  }

  @Test
  void writersWork() {
    spark.sql("SELECT 1 AS id, 'new' AS v").write().format("skep").mode("append").save("t");
    assertThat(rows(spark.read().format("skep").load("t")))
        .containsExactlyInAnyOrder("1|new", "2|old", "3|old");
  }

  @Test
  void insertOnlyMergeWouldUpsertAndSoNamesTheSetting() {
    assertFails(
        "MERGE INTO t USING (SELECT 1 AS id, 'new' AS v) s ON t.v = s.v WHEN NOT MATCHED THEN INSERT *",
        "spark.sql.extensions=io.skep.sql.SkepExtensions");
  }
}
