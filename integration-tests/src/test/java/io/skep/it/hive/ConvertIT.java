package io.skep.it.hive;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.support.Observation;
import io.skep.it.support.Observation.Moment;
import io.skep.it.support.ObservedMetastore;
import io.skep.spark.CaseClasses;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Moving a table in with CONVERT TO SKEP, and out again. */
class ConvertIT extends HiveTest {
  private static final String CONVERT = "CONVERT TO SKEP t PRIMARY KEY (id)";

  private void createOld(String format) {
    plainSql(
        "CREATE TABLE t (Id int COMMENT 'the key', v string, P string COMMENT 'the part') "
            + format
            + " PARTITIONED BY (P) COMMENT 'old table' TBLPROPERTIES ('team' = 'sales')",
        "INSERT INTO t PARTITION (p = 'a') VALUES (1, 'x'), (2, 'x')");
  }

  private Path oldFolder() {
    return Path.of(spark.sharedState().externalCatalog().getTable(database, "t").location());
  }

  private void assertFailsAndLeavesTheOldTable(String... messageParts) {
    CatalogTable entry = entry("t");
    List<String> files = contents(oldFolder());
    List<String> rows = plainRows("TABLE t");
    assertFails(CONVERT, messageParts);
    assertThat(entry("t")).isEqualTo(entry);
    assertThat(contents(oldFolder())).isEqualTo(files);
    assertThat(plainRows("TABLE t")).containsExactlyInAnyOrderElementsOf(rows);
  }

  @ParameterizedTest
  @Tag("every-line")
  @ValueSource(strings = {"STORED AS PARQUET", "USING parquet"})
  void keepsFilesLocationsOwnerCommentsAndProperties(String format) {
    createOld(format);
    writeRows(outside, "(3, 'x')");
    plainSql(
        "ALTER TABLE t ADD PARTITION (p = 'custom') LOCATION '"
            + outside
            + "' PARTITION (p = 'empty')");
    hive().alterTable(CaseClasses.copy(entry("t"), Map.of("owner", "etl")));
    Path folder = oldFolder();
    writeRows(folder.resolve("P=unregistered"), "(9, 'x')");
    List<Path> files = parquetFiles(folder);

    assertThat(columns(CONVERT, "partitions", "rows")).containsExactly("3|3");

    assertThat(parquetFiles(folder)).isEqualTo(files);
    assertRows("SELECT DISTINCT adopted FROM " + metadata("t", "files"), "true");
    assertRows("TABLE t", "1|x|a", "2|x|a", "3|x|custom");
    assertPlainRows("TABLE t", "1|x|a", "2|x|a", "3|x|custom");
    assertThat(metastorePartitions("t")).containsExactly("P=a", "P=custom", "P=empty");
    assertThat(rows("DESCRIBE TABLE EXTENDED t"))
        .contains("Id|int|the key", "P|string|the part", "Comment|old table|", "Owner|etl|");
    assertThat(rows("SHOW TBLPROPERTIES t")).contains("team|sales");
    CatalogTable entry = entry("t");
    assertThat(
            List.of(
                entry.owner(),
                entry.comment().get(),
                entry.properties().apply("team"),
                entry.schema().fields()[0].getComment().get()))
        .containsExactly("etl", "old table", "sales", "the key");
    assertCommits("INSERT INTO t VALUES (3, 'y', 'a')", "1|x|a", "2|x|a", "3|y|a");
    assertFails(CONVERT, "Skep table already");
  }

  @Test
  void repeatedOrNullKeyLeavesTheOldTable() {
    createOld("STORED AS PARQUET");
    plainSql("INSERT INTO t PARTITION (p = 'b') VALUES (2, 'y')");
    assertFailsAndLeavesTheOldTable("duplicate key", "2");
    plainSql("INSERT OVERWRITE t PARTITION (p = 'b') VALUES (NULL, 'y')");
    assertFailsAndLeavesTheOldTable("NULL in the key column Id", "=b/");
    plainSql("INSERT OVERWRITE t PARTITION (p = 'b') VALUES (3, 'y')");
    sql(CONVERT);
    assertRows("TABLE t", "1|x|a", "2|x|a", "3|y|b");
  }

  @Test
  void refusalByTheMetastoreLeavesTheOldTable() {
    createOld("USING parquet");
    try (Observation metastore = ObservedMetastore.observe()) {
      metastore.fail(Moment.BEFORE, call -> call.operation().startsWith("alter_table"));
      assertFailsAndLeavesTheOldTable(Observation.INJECTED);
    }
    sql(CONVERT);
    assertRows("TABLE t", "1|x|a", "2|x|a");
  }

  @Test
  void tableWhoseRowsWouldChangeIsRefused() {
    writeRows(outside.resolve("below"), "(1, 'x')");
    String columns = "CREATE TABLE t (id int, v string) ";
    plainSql(columns + "STORED AS PARQUET LOCATION '" + outside + "'");
    assertFailsAndLeavesTheOldTable("folder below it, below");
    plainSql(
        "DROP TABLE t",
        columns
            + "USING parquet OPTIONS (pathGlobFilter '*.parq') LOCATION '"
            + outside
            + "/below'");
    assertFailsAndLeavesTheOldTable("pathGlobFilter");
    plainSql("DROP TABLE t", columns + "STORED AS ORC");
    assertFailsAndLeavesTheOldTable("not a plain Parquet table");
    plainSql("DROP TABLE t", "CREATE VIEW t AS SELECT 1 id");
    assertFails(CONVERT, "not a plain Parquet table");
  }

  @Test
  void sparkTableThatHiveCouldNotReadIsConverted() {
    plainSql(
        "CREATE TABLE t (id int, at timestamp_ntz) USING parquet CLUSTERED BY (id) INTO 2 BUCKETS",
        "INSERT INTO t VALUES (1, timestamp_ntz '2024-03-07 10:00:00'), (2, NULL)");
    sql(CONVERT);
    assertRows("TABLE t", "1|2024-03-07T10:00", "2|null");
    assertPlainRows("TABLE t", "1|2024-03-07T10:00", "2|null");
  }

  @Test
  void laterWritesStayOutOfAnAdoptedFolder() {
    createOld("STORED AS PARQUET");
    Path folder = Path.of(storedPartitions("t").get(0).location());
    List<String> files = contents(folder);
    sql(
        CONVERT,
        "ALTER TABLE t SET TBLPROPERTIES ('hive.readers' = 'stale')",
        "INSERT INTO t VALUES (1, 'y', 'a')");
    assertThat(contents(folder)).isEqualTo(files);
    assertPlainRows("TABLE t", "1|x|a", "2|x|a");
  }

  @Test
  void optimizedTableBecomesAPlainOneWhenItsMarksAreRemoved() {
    createPartitioned("");
    sql("DELETE FROM t WHERE id = 1", "OPTIMIZE t", "VACUUM t RETAIN 0 HOURS");
    plainSql("ALTER TABLE t UNSET TBLPROPERTIES ('skep.entry', 'skep.location', 'skep.managed')");
    assertFails("TABLE t", "not a Skep table");
    sql("USE spark_catalog." + database, "INSERT INTO t PARTITION (p = 'a') VALUES (2, 'again')");
    assertRows("TABLE t", "2|x|a", "2|again|a", "3|x|b", "4|x|b");
  }
}
