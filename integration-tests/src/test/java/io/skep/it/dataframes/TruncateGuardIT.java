package io.skep.it.dataframes;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.util.List;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code confirm.truncate.required}, on every route that would discard the table. */
class TruncateGuardIT extends TableTest {
  private void createIn(String catalog) {
    sql(
        "USE " + catalog + "." + database,
        "CREATE TABLE t PRIMARY KEY (id) USING skep PARTITIONED BY (p)"
            + " TBLPROPERTIES ('confirm.truncate.required' = 'true')"
            + " AS SELECT * FROM VALUES (1, 'a'), (2, 'b') v(id, p)");
  }

  private Dataset<Row> row(int id) {
    return spark.sql("SELECT " + id + " AS id, 'a' AS p");
  }

  private DataFrameWriter<Row> overwrite(int id) {
    return row(id).write().mode("overwrite");
  }

  @ParameterizedTest
  @ValueSource(strings = {"c", "spark_catalog"})
  void everyRouteIsRefused(String catalog) {
    createIn(catalog);
    List<ThrowingCallable> routes =
        List.of(
            () -> sql("TRUNCATE TABLE t"),
            () -> sql("DELETE FROM t"),
            () -> sql("INSERT OVERWRITE t VALUES (9, 'a')"),
            () -> sql("INSERT OVERWRITE t PARTITION (p) VALUES (9, 'a')"),
            () -> sql("INSERT INTO t REPLACE WHERE true VALUES (9, 'a')"),
            () -> sql("REPLACE TABLE t (id int) USING skep"),
            () -> sql("CREATE OR REPLACE TABLE t USING skep AS SELECT 9 AS id"),
            () -> overwrite(9).format("skep").save("t"),
            () -> overwrite(9).format("skep").save(location("t").toString()),
            () ->
                overwrite(9)
                    .format("skep")
                    .option("keyspace", database)
                    .option("table", "t")
                    .save(),
            () -> overwrite(9).format("skep").saveAsTable("t"),
            () -> overwrite(9).insertInto("t"),
            () -> overwrite(9).option("confirm.truncate", false).insertInto("t"),
            () -> row(9).writeTo("t").overwrite(functions.lit(true)),
            () -> row(9).writeTo("t").using("skep").replace(),
            () -> row(9).writeTo("t").using("skep").createOrReplace());
    for (ThrowingCallable route : routes) {
      assertFails(route, "[SKEP_REFUSED]", "confirm.truncate=true");
    }
    assertFails(() -> overwrite(9).saveAsTable("t"), "[SKEP_REFUSED]");
    assertThat(version("t")).isZero();
    assertRows("SELECT id FROM t", "1", "2");
  }

  @Test
  void dynamicOverwriteOfAnUnpartitionedTableIsRefused() {
    sql(
        "CREATE TABLE t TBLPROPERTIES ('confirm.truncate.required' = 'true') AS SELECT 1 AS id, 'a' AS p");
    overwriteDynamically();
    assertRefused("t", "INSERT OVERWRITE t VALUES (9, 'a')", database + ".t", "confirm.truncate");
    assertFails(() -> row(9).writeTo("t").overwritePartitions(), "confirm.truncate");
  }

  @Test
  void writerOptionConfirms() throws Exception {
    createIn("c");
    overwrite(3).format("skep").option("Confirm.Truncate", true).save("t");
    overwrite(4).format("skep").option("confirm.truncate", true).saveAsTable("t");
    overwrite(5).option("confirm.truncate", true).insertInto("t");
    assertFails("TRUNCATE TABLE t", "confirm.truncate");
    row(6).writeTo("t").option("confirm.truncate", "true").replace();
    assertRows("SELECT id FROM t", "6");
    assertThat(version("t")).isEqualTo(4);
  }

  @Test
  void sessionSettingConfirmsForItsOwnSession() {
    createIn("c");
    sql("SET spark.sql.skep.confirm.truncate = true");
    assertFails(() -> otherSession().sql("TRUNCATE TABLE t"), "confirm.truncate");
    sql("INSERT OVERWRITE t VALUES (3, 'a')", "TRUNCATE TABLE t");
    assertRows("SELECT * FROM t");
  }

  @Test
  void writesToPartOfTheTableNeedNoConfirmation() throws Exception {
    createIn("c");
    sql(
        "INSERT OVERWRITE t PARTITION (p = 'a') VALUES (3)",
        "TRUNCATE TABLE t PARTITION (p = 'a')");
    row(4).writeTo("t").overwritePartitions();
    sql("DELETE FROM t WHERE p = 'b'");
    assertRows("SELECT id FROM t", "4");
  }
}
