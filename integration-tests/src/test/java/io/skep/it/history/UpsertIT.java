package io.skep.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** UPSERT INTO, and the ordering column. */
class UpsertIT extends TableTest {
  private static final String ORDERED =
      "CREATE TABLE t (id int PRIMARY KEY, seq int, v string, p string) PARTITIONED BY (p)"
          + " TBLPROPERTIES ('write.ordering.column' = 'SEQ')";

  private void createProfiles() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, mail string, phone string, land string)"
            + " PARTITIONED BY (land)",
        "INSERT INTO t VALUES (1, 'm1', 'p1', 'no'), (2, 'm2', 'p2', 'se')");
  }

  @Test
  @Tag("every-line")
  void unlistedColumnsKeepTheirValuesAndNullIsStored() {
    createProfiles();
    sql("UPSERT INTO t (PHONE, id) VALUES ('new', 1), (NULL, 2), ('new', 3)");
    assertRows("SELECT * FROM t", "1|m1|new|no", "2|m2|null|se", "3|null|new|null");
    assertThat(operations("t")).containsExactly("CREATE", "INSERT", "UPSERT");
  }

  @Test
  void listedPartitionColumnMovesTheRow() {
    createProfiles();
    sql("upsert into table c." + database + ".t (id, land) with s as (select 1, 'se') table s;");
    assertRows("SELECT * FROM t", "1|m1|p1|se", "2|m2|p2|se");
    assertThat(metastorePartitions("t")).containsExactly("land=se");
  }

  @Test
  void lastRowOfAKeyWinsWithAColumnListToo() {
    createProfiles();
    sql("UPSERT INTO t (id, mail) SELECT id % 3, string(id) FROM range(0, 3000, 1, 4)");
    assertRows("SELECT id, mail, phone FROM t", "0|2997|null", "1|2998|p1", "2|2999|p2");
  }

  @Test
  void queryMayBeInParenthesesAndReadTheTable() {
    createProfiles();
    sql("UPSERT INTO t (SELECT id + 1, phone, mail, land FROM t)");
    assertRows("SELECT * FROM t", "1|m1|p1|no", "2|p1|m1|no", "3|p2|m2|se");
  }

  @Test
  void newRowTakesDefaultsAndStoredRowKeepsItsNull() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, n int, v string DEFAULT 'none')",
        "INSERT INTO t VALUES (1, 0, NULL)",
        "UPSERT INTO t (id, n) VALUES (1, 1), (2, 1)");
    assertRows("SELECT * FROM t", "1|1|null", "2|1|none");
  }

  @Test
  void badColumnListsAreRefused() {
    createProfiles();
    assertFails("UPSERT INTO t (mail) VALUES ('x')", database + ".t", "key", "id");
    assertFails("UPSERT INTO t (id, fax) VALUES (1, 'x')", "fax");
    assertFails("UPSERT INTO t (id, mail, MAIL) VALUES (1, 'x', 'y')", "mail");
    assertFails("UPSERT INTO t (id, mail) VALUES (1)", "column");
    assertFails("UPSERT INTO t VALUES (1, 'x')", "column");
    assertThat(version("t")).isEqualTo(1);
  }

  @Test
  @Tag("every-line")
  void lateRowLosesInTheBatchAndAgainstAnyPartition() {
    sql(
        ORDERED,
        "INSERT INTO t VALUES (1, 9, 'kept', 'a'), (1, 8, 'late', 'b'), (2, -5, 'old', 'a')",
        "INSERT INTO t VALUES (1, 7, 'late', 'c'), (2, -4, 'kept', 'd')");
    assertRows("SELECT * FROM t", "1|9|kept|a", "2|-4|kept|d");
    assertThat(metastorePartitions("t")).containsExactly("p=a", "p=d");
  }

  @Test
  void nullIsLeastAndATieGoesToTheLaterRow() {
    sql(
        ORDERED,
        "INSERT INTO t VALUES (1, -9, 'kept', 'a'), (2, NULL, 'x', 'a'), (3, 5, 'x', 'a')",
        "INSERT INTO t VALUES (1, NULL, 'x', 'a'), (2, NULL, 'kept', 'a'), (3, 5, 'x', 'a'),"
            + " (3, 5, 'kept', 'a'), (3, NULL, 'x', 'a')");
    assertRows("SELECT id, v FROM t", "1|kept", "2|kept", "3|kept");
  }

  @Test
  void batchOfLateRowsMakesNoVersion() {
    sql(
        ORDERED,
        "INSERT INTO t VALUES (1, 9, 'kept', 'a')",
        "INSERT INTO t VALUES (1, 8, 'x', 'a')");
    assertThat(operations("t")).containsExactly("CREATE", "INSERT");
  }

  @Test
  void orderingHoldsForAColumnList() {
    sql(
        ORDERED,
        "INSERT INTO t VALUES (1, 5, 'kept', 'a'), (2, 5, 'old', 'a'), (3, 5, 'old', 'a')",
        "UPSERT INTO t (id, seq, v) VALUES (1, 4, 'late'), (2, 7, 'new'), (2, 6, 'late')",
        "UPSERT INTO t (id, v) VALUES (3, 'new')");
    assertRows("SELECT * FROM t", "1|5|kept|a", "2|7|new|a", "3|5|new|a");
  }

  @Test
  void updateMergeAndOverwriteSetWhatTheyAreToldAndDeletedKeysAreForgotten() {
    sql(
        ORDERED,
        "INSERT INTO t VALUES (1, 9, 'x', 'a'), (2, 9, 'x', 'a'), (3, 9, 'x', 'a'), (4, 9, 'x', 'b')",
        "UPDATE t SET seq = 1 WHERE id = 1",
        "MERGE INTO t USING (SELECT 2 AS id) s ON t.id = s.id WHEN MATCHED THEN UPDATE SET seq = 1",
        "DELETE FROM t WHERE id = 3",
        "INSERT INTO t VALUES (3, 1, 'x', 'a')",
        "INSERT OVERWRITE t PARTITION (p = 'b') VALUES (4, 1, 'x')");
    assertRows("SELECT id, seq FROM t", "1|1", "2|1", "3|1", "4|1");
  }

  @Test
  void orderingColumnMayBeSetChangedAndUnsetLater() {
    sql(
        "CREATE TABLE t PRIMARY KEY (id) AS SELECT 1 AS id, 5 AS seq, 'm' AS word",
        "ALTER TABLE t SET TBLPROPERTIES ('write.ordering.column' = 'seq')",
        "INSERT INTO t VALUES (1, 4, 'z')");
    assertRows("SELECT * FROM t", "1|5|m");
    sql(
        "ALTER TABLE t SET TBLPROPERTIES ('write.ordering.column' = 'word')",
        "INSERT INTO t VALUES (1, 9, 'a')");
    assertRows("SELECT * FROM t", "1|5|m");
    sql(
        "ALTER TABLE t UNSET TBLPROPERTIES ('write.ordering.column')",
        "INSERT INTO t VALUES (1, 0, 'a')");
    assertRows("SELECT * FROM t", "1|0|a");
  }
}
