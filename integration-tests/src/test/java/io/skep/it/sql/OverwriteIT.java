package io.skep.it.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** INSERT OVERWRITE and TRUNCATE. */
class OverwriteIT extends TableTest {
  private static final String WHERE_ROWS_ARE = "SELECT id, land, year FROM t";

  @BeforeEach
  void createTable() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, land string, year int) PARTITIONED BY (land, year)",
        "INSERT INTO t VALUES (1, 'no', 2024), (2, 'no', 2025), (3, 'se', 2024), (4, 'se', 2024)");
  }

  @Test
  void staticOverwriteWithoutAClauseReplacesTheTable() {
    twice("INSERT OVERWRITE t VALUES (9, 'se', 2024), (9, 'fi', 2024)", "9|fi|2024");
    assertThat(metastorePartitions("t")).containsExactly("land=fi/year=2024");
  }

  @Test
  @Tag("every-line")
  void staticOverwriteReplacesAllPartitionsUnderItsClause() {
    twice(
        "INSERT OVERWRITE t PARTITION (land = 'no', year) VALUES (9, 2025)",
        "9|no|2025",
        "3|se|2024",
        "4|se|2024");
  }

  @Test
  void emptyStaticOverwriteEmptiesThePartitionAndKeepsIt() {
    twice(
        "INSERT OVERWRITE t PARTITION (land = 'se', year = 2024) SELECT 1 WHERE false",
        "1|no|2024",
        "2|no|2025");
    assertThat(metastorePartitions("t")).contains("land=se/year=2024");
  }

  @Test
  @Tag("every-line")
  void dynamicOverwriteReplacesOnlyThePartitionsItWrites() {
    overwriteDynamically();
    twice(
        "INSERT OVERWRITE t VALUES (8, 'se', 2024), (9, 'fi', 2024)",
        "1|no|2024",
        "2|no|2025",
        "8|se|2024",
        "9|fi|2024");
  }

  @Test
  void dynamicOverwriteUnderAClauseLeavesItsOtherPartitions() {
    overwriteDynamically();
    twice(
        "INSERT OVERWRITE t PARTITION (land = 'no', year) VALUES (9, 2025)",
        "1|no|2024",
        "9|no|2025",
        "3|se|2024",
        "4|se|2024");
  }

  @Test
  void emptyDynamicOverwriteChangesNothing() {
    overwriteDynamically();
    sql("INSERT OVERWRITE t SELECT * FROM t WHERE year > 3000");
    assertThat(operations("t")).containsExactly("CREATE", "INSERT");
  }

  @Test
  void dynamicOverwriteOfAnUnpartitionedTableReplacesIt() {
    overwriteDynamically();
    sql("CREATE TABLE u AS SELECT 1 AS id", "INSERT OVERWRITE u VALUES (2)");
    assertRows("SELECT * FROM u", "2");
  }

  @Test
  void overwriteTakesAKeyFromAnotherPartition() {
    overwriteDynamically();
    twice("INSERT OVERWRITE t VALUES (3, 'no', 2024)", "3|no|2024", "2|no|2025", "4|se|2024");
  }

  @Test
  void withUpsertOffOverwriteLeavesOtherPartitionsAlone() {
    sql("ALTER TABLE t SET TBLPROPERTIES ('write.upsert.enabled' = 'false')");
    twice(
        "INSERT OVERWRITE t PARTITION (land = 'no', year) VALUES (3, 2024), (3, 2024)",
        "3|no|2024",
        "3|no|2024",
        "3|se|2024",
        "4|se|2024");
  }

  @Test
  void overwriteMayReadTheTableItReplaces() {
    twice("INSERT OVERWRITE t SELECT id, 'eu', 1 FROM t WHERE id > 2", "3|eu|1", "4|eu|1");
  }

  @Test
  void replaceWhereOverwritesThePartitionsOfItsCondition() {
    twice(
        "INSERT INTO t REPLACE WHERE year < 2025 VALUES (9, 'dk', 2020)", "2|no|2025", "9|dk|2020");
  }

  @Test
  void truncateEmptiesPartitionsOrTheTableAndKeysCanReturn() {
    List<String> partitions = metastorePartitions("t");
    twice("TRUNCATE TABLE t PARTITION (land = 'no')", "3|se|2024", "4|se|2024");
    twice("TRUNCATE TABLE t");
    assertThat(metastorePartitions("t")).isEqualTo(partitions);
    twice("INSERT INTO t VALUES (3, 'no', 2024)", "3|no|2024");
  }

  /** A rerun must give the same table. */
  private void twice(String statement, String... expected) {
    for (int run = 0; run < 2; run++) {
      sql(statement);
      assertRows(WHERE_ROWS_ARE, expected);
    }
  }
}
