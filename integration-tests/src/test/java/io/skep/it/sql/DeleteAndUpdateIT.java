package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** DELETE and UPDATE. */
class DeleteAndUpdateIT extends TableTest {
  @BeforeEach
  void createTable() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, n int, shop string) PARTITIONED BY (shop)"
            + MANUAL_UPKEEP,
        "INSERT INTO t VALUES (1, 10, 'a'), (2, 20, 'a'), (3, NULL, 'a'), (4, 40, 'b'), (5, 50, NULL)",
        "CREATE TEMP VIEW picked AS SELECT * FROM VALUES (20), (40) v(n)");
  }

  @Test
  void deleteKeepsRowsForWhichTheConditionIsNull() {
    sql("DELETE FROM t WHERE NOT (n = 10 OR shop = 'b')");
    assertRows("SELECT id FROM t", "1", "3", "4", "5");
    sql("DELETE FROM t WHERE shop <> 'a'");
    assertRows("SELECT id FROM t", "1", "3", "5");
  }

  @Test
  @Tag("every-line")
  void deleteTakesScalarInAndCorrelatedSubqueries() {
    sql("DELETE FROM t WHERE n > (SELECT max(n) FROM picked)");
    assertRows("SELECT id FROM t", "1", "2", "3", "4");
    sql("DELETE FROM t WHERE n NOT IN (SELECT n FROM picked)");
    assertRows("SELECT id FROM t", "2", "3", "4");
    sql("DELETE FROM t x WHERE EXISTS (SELECT 1 FROM t y WHERE y.id = x.id + 2)");
    assertRows("SELECT id FROM t", "3", "4");
  }

  @Test
  void deleteTakesFunctionsThatNoSourceCanEvaluate() {
    sql("DELETE FROM t WHERE reverse(concat(shop, id)) RLIKE '^[24]'");
    assertRows("SELECT id FROM t", "1", "3", "5");
  }

  @Test
  void deleteOfWholePartitionsTouchesOnlyMetadata() {
    List<Path> files = parquetFiles(location("t"));
    assertThat(Observed.during(spark, "DELETE FROM t WHERE shop = 'a' OR shop IS NULL").jobs())
        .isEmpty();
    assertRows("SELECT id FROM t", "4");
    assertThat(metastorePartitions("t")).containsExactly("shop=b");
    assertThat(parquetFiles(location("t"))).isEqualTo(files);
    assertThat(Observed.during(spark, "DELETE FROM t").jobs()).isEmpty();
    assertRows("SELECT id FROM t");
  }

  @Test
  void deleteOfWholeDaysTouchesOnlyMetadata() {
    sql(
        "CREATE TABLE u PARTITIONED BY (days(at))"
            + " AS SELECT timestamp_seconds(id * 3600) AS at FROM range(72)");
    assertThat(Observed.during(spark, "DELETE FROM u WHERE at < '1970-01-02'").jobs()).isEmpty();
    sql("DELETE FROM u WHERE at < '1970-01-02 00:00:01'");
    assertRows("SELECT count(*), string(min(at)) FROM u", "47|1970-01-02 01:00:00");
  }

  @Test
  void deleteOfSomeRowsRewritesNoFile() {
    List<Path> files = parquetFiles(location("t"));
    sql("DELETE FROM t WHERE n = 10");
    assertThat(parquetFiles(location("t"))).isEqualTo(files);
    sql("INSERT INTO t VALUES (1, 11, 'b')");
    assertRows("SELECT n FROM t WHERE id = 1", "11");
  }

  @Test
  void statementThatMatchesNothingMakesNoVersion() {
    sql(
        "DELETE FROM t WHERE n % 7 = 2",
        "DELETE FROM t WHERE shop = 'z'",
        "DELETE FROM t WHERE false",
        "UPDATE t SET n = 0 WHERE id = 99");
    assertThat(operations("t")).containsExactly("CREATE", "INSERT");
  }

  @Test
  void updateTakesScalarInAndCorrelatedSubqueries() {
    sql(
        "UPDATE t SET n = (SELECT sum(n) FROM picked) WHERE n IS NULL",
        "UPDATE t SET n = n + 1 WHERE n IN (SELECT n FROM picked)",
        "UPDATE t x SET x.n = -x.n WHERE NOT EXISTS (SELECT 1 FROM t y WHERE y.id = x.id + 1)");
    assertRows("SELECT id, n FROM t", "1|10", "2|21", "3|60", "4|41", "5|-50");
  }

  @Test
  @Tag("every-line")
  void updateMayChangeKeyAndPartition() {
    sql("UPDATE t SET id = 6 - id, shop = 'c' WHERE id IN (2, 4)");
    assertRows("SELECT * FROM t", "1|10|a", "4|20|c", "3|null|a", "2|40|c", "5|50|null");
    assertThat(metastorePartitions("t")).contains("shop=c").doesNotContain("shop=b");
    sql("INSERT INTO t VALUES (4, 0, 'a')");
    assertRows("SELECT * FROM t WHERE id IN (2, 4)", "4|0|a", "2|40|c");
  }

  @Test
  void updateNeverRepeatsOrClearsAKey() {
    String table = database + ".t";
    assertRefused("t", "UPDATE t SET id = 4 WHERE id = 1", "[SKEP_DUPLICATE_KEY]", table, "id = 4");
    assertRefused("t", "UPDATE t SET id = 77 WHERE id > 3", "duplicate", "id = 77");
    assertRefused("t", "UPDATE t SET id = n WHERE shop = 'a'", "[SKEP_NULL_KEY]", table);
  }

  @Test
  void withUpsertOffUpdateMayRepeatAKey() {
    sql(
        "ALTER TABLE t SET TBLPROPERTIES ('write.upsert.enabled' = 'false')",
        "UPDATE t SET id = 4 WHERE id = 1");
    assertRows("SELECT n FROM t WHERE id = 4", "10", "40");
  }

  @Test
  void keysRepeatedEarlierDoNotBlockAnUpdate() {
    sql(
        "ALTER TABLE t SET TBLPROPERTIES ('write.upsert.enabled' = 'false')",
        "INSERT INTO t VALUES (1, 11, 'a')",
        "ALTER TABLE t SET TBLPROPERTIES ('write.upsert.enabled' = 'true')",
        "UPDATE t SET n = n + 100 WHERE id = 1");
    assertRows("SELECT n FROM t WHERE id = 1", "110", "111");
  }
}
