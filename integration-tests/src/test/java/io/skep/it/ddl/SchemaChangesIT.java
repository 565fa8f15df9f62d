package io.skep.it.ddl;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** ALTER TABLE changes columns without rewriting a file. */
class SchemaChangesIT extends TableTest {
  /** Runs the changes, and checks that they wrote no data. */
  private void alter(String... changes) {
    List<Path> files = parquetFiles(location("t"));
    for (String change : changes) {
      sql("ALTER TABLE t " + change);
    }
    assertThat(parquetFiles(location("t"))).isEqualTo(files);
  }

  @Test
  @Tag("every-line")
  void swappedNamesKeepTheirValuesInFiltersToo() {
    sql("CREATE TABLE t PRIMARY KEY (id) AS SELECT 1 AS id, 10 AS low, 90 AS high");
    alter("RENAME COLUMN low TO x", "RENAME COLUMN high TO low", "RENAME COLUMN x TO high");
    assertRows("SELECT low, high FROM t WHERE low = 90 AND high < 50", "90|10");
    assertRows("SELECT id FROM t WHERE low = 10");
  }

  @Test
  void columnDroppedAndAddedAgainIsEmpty() {
    sql("CREATE TABLE t AS SELECT 1 AS id, 'secret' AS v, struct('secret' AS a, 2 AS b) AS s");
    alter("DROP COLUMNS (v, s.a)", "ADD COLUMNS (v string, s.a string)");
    assertRows("SELECT id, v, s.a, s.b FROM t WHERE v IS NULL", "1|null|null|2");
    assertRows("SELECT id FROM t WHERE v = 'secret' OR s.a = 'secret'");
    sql("OPTIMIZE t");
    assertRows("SELECT v, s.a FROM t", "null|null");
  }

  @Test
  void reorderedColumnsTakeInsertsInTheirNewOrder() {
    sql("CREATE TABLE t PRIMARY KEY (id) PARTITIONED BY (p) AS SELECT 1 AS id, 'v' AS v, 'p' AS p");
    alter("ALTER COLUMN p FIRST", "ALTER COLUMN id AFTER v", "ADD COLUMN n int AFTER p");
    assertRows("SELECT * FROM t", "p|null|v|1");
    sql("INSERT INTO t VALUES ('q', 7, 'w', 1)");
    assertRows("SELECT * FROM t", "q|7|w|1");
  }

  @Test
  @Tag("every-line")
  void widenedColumnsReadOldAndNewFilesTogether() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, b tinyint, f float, d decimal(5,2), v varchar(2),"
            + " s struct<n:int>, l array<int>)"
            + MANUAL_UPKEEP,
        "INSERT INTO t SELECT id, -3, 1.5, 123.45, 'ab', struct(4), array(5) FROM range(1, 4, 1, 1)");
    alter(
        "ALTER COLUMN id TYPE bigint",
        "ALTER COLUMN b TYPE int",
        "ALTER COLUMN f TYPE double",
        "ALTER COLUMN d TYPE decimal(30,2)",
        "ALTER COLUMN v TYPE varchar(5)",
        "ALTER COLUMN s.n TYPE bigint",
        "ALTER COLUMN l.element TYPE bigint");
    sql(
        "INSERT INTO t VALUES (2, 70000, 0.1, 1E20, 'abcde', struct(6000000000), array(7000000000))",
        "DELETE FROM t WHERE id = 3");
    String query = "SELECT id, b, f, d, v, s.n, l[0] FROM t WHERE id < 5000000000 AND d > 100";
    String[] expected = {
      "1|-3|1.5|123.45|ab|4|5", "2|70000|0.1|100000000000000000000.00|abcde|6000000000|7000000000"
    };
    assertRows(query, expected);
    sql("OPTIMIZE t");
    assertRows(query, expected);
  }

  @Test
  void fieldsChangeInsideStructsArraysAndMaps() {
    sql(
        "CREATE TABLE t AS SELECT struct(1 AS a, 2 AS b) AS s, array(struct(3 AS a, 4 AS b)) AS l,"
            + " map('k', struct(5 AS a, 6 AS b)) AS m");
    alter(
        "RENAME COLUMN s.a TO z",
        "ALTER COLUMN s.b FIRST",
        "DROP COLUMN l.element.a",
        "ADD COLUMN l.element.c string",
        "RENAME COLUMN m.value.b TO y",
        "ADD COLUMN m.value.b int FIRST");
    assertRows(
        "SELECT to_json(struct(*)) FROM t",
        "{\"s\":{\"b\":2,\"z\":1},\"l\":[{\"b\":4}],\"m\":{\"k\":{\"a\":5,\"y\":6}}}");
    assertRows("SELECT s.z, string(l.c), m['k'].b FROM t", "1|[null]|null");
  }

  @Test
  void structWithOnlyNewFieldsSelectedIsNotNull() {
    sql("CREATE TABLE t AS SELECT id, if(id = 0, NULL, struct(id AS a)) AS s FROM range(2)");
    alter("ADD COLUMN s.b int", "DROP COLUMN s.a");
    assertRows("SELECT id, s IS NULL, s.b FROM t", "0|true|null", "1|false|null");
  }

  @Test
  void addedColumnHasItsDefaultInOldRows() {
    sql("CREATE TABLE t PRIMARY KEY (id) AS SELECT 1 AS id");
    alter("ADD COLUMN v string DEFAULT 'first'", "ALTER COLUMN v SET DEFAULT 'second'");
    sql("INSERT INTO t (id) VALUES (2)");
    assertRows("SELECT * FROM t WHERE v IS NOT NULL", "1|first", "2|second");
  }

  @Test
  void renamedKeyAndOrderingColumnsKeepTheirJobs() {
    sql(
        "CREATE TABLE t PRIMARY KEY (id) TBLPROPERTIES ('write.ordering.column' = 'seq')"
            + " AS SELECT 1 AS id, 5 AS seq");
    alter("RENAME COLUMN id TO sku", "RENAME COLUMN seq TO rank");
    sql("INSERT INTO t VALUES (1, 4)");
    assertRows("SELECT sku, rank FROM t", "1|5");
    assertRows("SHOW TBLPROPERTIES t ('primary.keys')", "primary.keys|sku");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          DROP COLUMN id                             | key
          DROP COLUMN land                           | partition
          DROP COLUMN at                             | partition
          DROP COLUMN seq                            | write.ordering.column
          RENAME COLUMN land TO country              | partition
          ALTER COLUMN id TYPE double                | id
          ALTER COLUMN n TYPE string                 | n
          ALTER COLUMN n TYPE timestamp              | n
          ADD COLUMN must int NOT NULL               | must
          ADD COLUMN at_day string                   | at_day
          SET TBLPROPERTIES ('primary.keys' = 'n')   | key
          UNSET TBLPROPERTIES ('primary.keys')       | key
          """)
  void changeThatWouldBreakTheTableIsRefused(String change, String word) {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, n bigint, seq int, land string, at timestamp)"
            + " PARTITIONED BY (land, days(at)) TBLPROPERTIES ('write.ordering.column' = 'seq')");
    assertFails("ALTER TABLE t " + change, "[SKEP_", database + ".t", word);
    assertThat(version("t")).isZero();
  }
}
