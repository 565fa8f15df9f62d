package io.skep.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A write whose id the table has committed does nothing. */
class CommitIdIT extends TableTest {
  @Test
  @Tag("every-line")
  void rerunOfAnyStatementDoesNothing() {
    sql("CREATE TABLE t" + MANUAL_UPKEEP + " AS SELECT 1 AS n");
    List<String> statements =
        List.of(
            "INSERT INTO t VALUES (2)",
            "UPDATE t SET n = n * 10",
            "DELETE FROM t WHERE n = (SELECT min(n) FROM t)",
            "MERGE INTO t USING (SELECT 1) s ON true WHEN MATCHED THEN UPDATE SET n = n + 1",
            "INSERT OVERWRITE t SELECT n * 2 FROM t");
    for (int i = 0; i < statements.size(); i++) {
      sql("SET spark.sql.skep.commit.id = step-" + i, statements.get(i), statements.get(i));
    }
    sql("SET spark.sql.skep.commit.id = step-0", "TRUNCATE TABLE t", "DELETE FROM t");
    assertRows("SELECT * FROM t", "42");
    assertThat(version("t")).isEqualTo(5);
  }

  @Test
  void idOutlivesUpkeepVacuumAndRestore() throws Exception {
    sql("CREATE TABLE t AS SELECT 0L AS id");
    spark.range(1, 3).writeTo("t").option("commit.id", "monday").append();
    sql("DELETE FROM t WHERE id = 1", "RESTORE TABLE t TO VERSION AS OF 0", "OPTIMIZE t");
    sql("VACUUM t RETAIN 0 HOURS");
    List<Path> files = parquetFiles(location("t"));
    spark.range(1, 3).writeTo("t").option("COMMIT.ID", "monday").append();
    assertRows("SELECT * FROM t", "0");
    assertThat(parquetFiles(location("t"))).isEqualTo(files);
  }

  @Test
  void idOfTheWriteThatCreatedTheTableCounts() {
    for (String table : List.of("t", "u", "t")) {
      spark.range(1).write().format("skep").mode("append").option("commit.id", "first").save(table);
    }
    assertRows("TABLE t UNION ALL TABLE u", "0", "0");
  }

  @Test
  void failedWriteDoesNotUseUpItsId() {
    sql("CREATE TABLE t (id int PRIMARY KEY)", "SET spark.sql.skep.commit.id = monday");
    assertFails("INSERT INTO t VALUES (NULL)", "[SKEP_NULL_KEY]");
    sql("INSERT INTO t VALUES (1)");
    assertRows("SELECT * FROM t", "1");
  }

  @Test
  void writeThatChangedNothingStillUsesItsId() {
    sql(
        "CREATE TABLE t (id int)",
        "SET spark.sql.skep.commit.id = monday",
        "INSERT INTO t SELECT 1 WHERE false",
        "INSERT INTO t VALUES (1)");
    assertRows("SELECT * FROM t");
  }

  @Test
  void racingRunsCommitOnce() throws Exception {
    sql("CREATE TABLE t (id bigint)");
    Callable<Void> run =
        () -> {
          otherSession().range(5).writeTo("t").option("commit.id", "monday").append();
          return null;
        };
    ExecutorService threads = Executors.newFixedThreadPool(3);
    try {
      for (Future<Void> result : threads.invokeAll(List.of(run, run, run))) {
        result.get();
      }
    } finally {
      threads.shutdown();
    }
    assertRows("SELECT count(*) FROM t", "5");
    assertThat(version("t")).isEqualTo(1);
  }
}
