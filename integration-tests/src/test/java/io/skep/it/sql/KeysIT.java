package io.skep.it.sql;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How a key is declared, and what may be one. */
class KeysIT extends TableTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "(sku int, n int, PRIMARY KEY (sku)) USING skep",
        "(primary\n key(SKU), sku int, n int)",
        "(sku int, CONSTRAINT `the key` PRIMARY KEY (`sku`) NOT ENFORCED, n int) USING SKEP",
        "(sku int NOT NULL PRIMARY KEY COMMENT 'stock unit', n int) USING skep",
        "(sku int PRIMARY /* of course */ KEY NOT ENFORCED, n int) -- PRIMARY KEY (n)",
        "(sku int, n int) USING skep TBLPROPERTIES ('primary.keys' = ' `Sku` ')",
        "(sku int, n int) USING skep OPTIONS ('primary.keys' = '\"sku\"')",
        "PRIMARY KEY (sku) USING skep AS SELECT 4 AS sku, 0 AS n"
      })
  void everySpellingDeclaresTheKey(String definition) {
    sql("CREATE TABLE t " + definition, "INSERT INTO t VALUES (4, 1), (5, 2), (4, 2)");
    assertRows("SELECT * FROM t", "4|2", "5|2");
  }

  @Test
  @Tag("every-line")
  void keyOfSeveralColumnsMatchesOnAllOfThem() {
    sql(
        "CREATE TABLE t (shop string, item string, n int, PRIMARY KEY (item, shop)) USING skep",
        "INSERT INTO t VALUES ('x', 'yz', 1), ('xy', 'z', 1), ('x', 'z', 1), ('', 'xyz', 1)",
        "INSERT INTO t VALUES ('xy', 'z', 2), ('xyz', '', 2)");
    assertRows("SELECT * FROM t", "x|yz|1", "xy|z|2", "x|z|1", "|xyz|1", "xyz||2");
  }

  @Test
  void keyColumnsMayHaveOddNames() {
    sql(
        "CREATE TABLE t (`a.b` int, `größe m` int, `primary` int, key int,"
            + " PRIMARY KEY (`a.b`, `größe m`, `primary`))",
        "INSERT INTO t VALUES (1, 1, 1, 1), (1, 2, 1, 1)",
        "INSERT INTO t VALUES (1, 2, 1, 9)");
    assertRows("SELECT * FROM t", "1|1|1|1", "1|2|1|9");
  }

  @Test
  void theWordsInStringsAndCommentsDeclareNothing() {
    sql(
        "CREATE TABLE t /* PRIMARY KEY (n) */ COMMENT 'PRIMARY KEY (n)'"
            + " AS SELECT 1 AS n, ', PRIMARY KEY (n))' AS text",
        "INSERT INTO t VALUES (1, 'again')");
    assertRows("SELECT * FROM t", "1|, PRIMARY KEY (n))", "1|again");
  }

  @Test
  void keyNamesFollowTheSessionsCaseRule() {
    sql("SET spark.sql.caseSensitive = true");
    assertFails("CREATE TABLE t (Sku int, n int, PRIMARY KEY (sku))", database + ".t", "sku");
    sql(
        "CREATE TABLE t (Sku int, n int, PRIMARY KEY (Sku))",
        "INSERT INTO t VALUES (1, 1), (1, 2)");
    assertRows("SELECT Sku, n FROM t", "1|2");
  }

  /** Each pair is as close as two values of its type can be. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          tinyint        | -128                             | -127
          smallint       | -1                               | 0
          int            | 2147483647                       | 2147483646
          bigint         | -9223372036854775808             | -9223372036854775807
          decimal(38,20) | 1.00000000000000000001           | 1
          string         | 'é'                              | 'é '
          char(3)        | 'a'                              | 'A'
          varchar(3)     | ''                               | ' '
          binary         | X'00'                            | X'0000'
          boolean        | false                            | true
          date           | date'1582-10-10'                 | date'1582-10-11'
          timestamp      | timestamp'1970-01-01 00:00:00'   | timestamp'1969-12-31 23:59:59.999999'
          timestamp_ntz  | timestamp_ntz'0001-01-01 00:00:00' | timestamp_ntz'0001-01-01 00:00:00.000001'
          """)
  void everyKeyTypeTellsNeighboursApart(String type, String key, String neighbour) {
    sql(
        "CREATE TABLE t (k %s PRIMARY KEY, v string)".formatted(type),
        "INSERT INTO t VALUES (%s, 'old'), (%s, 'neighbour')".formatted(key, neighbour),
        "INSERT INTO t VALUES (%s, 'new')".formatted(key));
    assertRows(
        "SELECT 'all', v FROM t UNION ALL SELECT 'found', v FROM t WHERE k = " + key,
        "all|new",
        "all|neighbour",
        "found|new");
  }

  @Test
  void charKeysAreEqualAfterPadding() {
    sql(
        "CREATE TABLE t (k char(4) PRIMARY KEY, n int)",
        "INSERT INTO t VALUES ('ab', 1)",
        "INSERT INTO t VALUES ('ab  ', 2)");
    assertRows("SELECT * FROM t", "ab  |2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"float", "double", "array<int>", "map<int,int>", "struct<a:int>", "interval day"})
  void otherKeyTypesAreRefused(String type) {
    assertFails(
        "CREATE TABLE t (weight " + type + ", PRIMARY KEY (weight))",
        "[SKEP_INVALID_DEFINITION]",
        database + ".t",
        "weight");
    assertRows("SHOW TABLES");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          (sku int, PRIMARY KEY (skew))                                         | skew
          (sku int, PRIMARY KEY (sku, SKU))                                     | twice
          (s struct<a:int>) TBLPROPERTIES ('primary.keys' = 's.a')              | s.a
          (sku int PRIMARY KEY, n int PRIMARY KEY)                              | PRIMARY KEY
          (sku int PRIMARY KEY, n int) TBLPROPERTIES ('primary.keys' = 'n')     | primary.keys
          (sku int, PRIMARY KEY ())                                             | PRIMARY KEY
          PRIMARY KEY (skew) AS SELECT 1 AS sku                                 | skew
          """)
  void badKeysAreRefused(String definition, String word) {
    assertFails("CREATE TABLE t " + definition, word);
    assertRows("SHOW TABLES");
  }

  @Test
  void tableWithoutKeyTakesEveryStatementButUpsert() {
    sql(
        "CREATE TABLE t (n int, v string)",
        "INSERT INTO t VALUES (1, 'a'), (1, 'a'), (NULL, 'b'), (2, 'c')",
        "UPDATE t SET v = 'A' WHERE n = 1",
        "DELETE FROM t WHERE v = 'c'",
        "MERGE INTO t USING (SELECT 1 AS n, 'd' AS v) s ON t.v = s.v WHEN NOT MATCHED THEN INSERT *",
        "OPTIMIZE t");
    assertRows("SELECT * FROM t", "1|A", "1|A", "null|b", "1|d");
    assertRefused("t", "UPSERT INTO t VALUES (1, 'e')", database + ".t", "key");
  }
}
