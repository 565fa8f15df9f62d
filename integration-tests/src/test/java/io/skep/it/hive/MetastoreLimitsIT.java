package io.skep.it.hive;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What is large or unusual either fits the metastore, or is refused before anything is written. */
class MetastoreLimitsIT extends HiveTest {
  private static String numbered(int count, String form) {
    return IntStream.range(0, count).mapToObj(form::formatted).collect(Collectors.joining(", "));
  }

  private void assertPublished() {
    assertRows("SELECT DISTINCT published FROM " + metadata("t", "partitions"), "true");
  }

  @Test
  void wideSchemaAndLongTypeFit() {
    sql(
        "CREATE TABLE t (id int PRIMARY KEY, "
            + numbered(600, "column_%d int")
            + ", s struct<"
            + numbered(400, "field_%d: int")
            + ">)",
        "UPSERT INTO t (id, column_599) VALUES (1, 2)");
    assertThat(entry("t").schema().length()).isEqualTo(602);
    entry("t")
        .properties()
        .values()
        .foreach(value -> assertThat(value).hasSizeLessThanOrEqualTo(4000));
    assertPlainRows("SELECT id, column_599, s.field_399 FROM t", "1|2|null");
  }

  @Test
  void longCommentsAndPropertiesAreKeptWholeByTheTable() {
    String text = "長い".repeat(20_000);
    sql(
        "CREATE TABLE t (id int COMMENT '%s', p int COMMENT '%1$s') PARTITIONED BY (p) COMMENT '%1$s' TBLPROPERTIES ('note' = '%1$s', '%s' = 'v')"
            .formatted(text, "k".repeat(300)),
        "INSERT INTO t VALUES (1, 2)");
    assertThat(rows("DESCRIBE TABLE EXTENDED t"))
        .contains("id|int|" + text, "Comment|" + text + "|");
    assertThat(rows("SHOW TBLPROPERTIES t")).contains("note|" + text);
    assertThat(entry("t").comment().get()).hasSize(4000);
    assertPublished();
    assertPlainRows("TABLE t", "1|2");
  }

  @Test
  void unusualColumnNamesFitOrAreRefused() {
    sql(
        "CREATE TABLE t (`名前` int PRIMARY KEY, `a b,c:d` string, s struct<`x y`: int>, `地域 Name` string) PARTITIONED BY (`地域 Name`)",
        "INSERT INTO t VALUES (1, 'x', named_struct('x y', 2), 'Київ')");
    assertPublished();
    assertPlainRows("TABLE t", "1|x|[2]|Київ");
    String name = "n".repeat(129);
    assertRefused("t", "ALTER TABLE t ADD COLUMN " + name + " int", "128 characters");
    assertFails("CREATE TABLE u LOCATION '" + outside + "' AS SELECT 1 " + name, "128 characters");
    assertThat(outside).isEmptyDirectory();
  }

  @Test
  void partitionValuesFitUpToTheLimit() {
    sql("CREATE TABLE t (id int, p string) PARTITIONED BY (p)");
    List<String> values = List.of("x".repeat(255), "東".repeat(255), "😀 Ελλάδα", "A", "a");
    sql("INSERT INTO t SELECT 1, explode(array('" + String.join("', '", values) + "'))");
    assertPublished();
    assertThat(plainRows("SELECT p FROM t")).containsExactlyInAnyOrderElementsOf(values);
    assertRefused(
        "t",
        "INSERT INTO t VALUES (2, 'fits'), (2, '" + "x".repeat(256) + "')",
        "too long for the metastore");
    assertRefused(
        "t",
        "ALTER TABLE t ADD PARTITION (p = '" + "x".repeat(256) + "')",
        "too long for the metastore");
    assertRefused(
        "t",
        "ALTER TABLE t PARTITION (p = 'a') RENAME TO PARTITION (p = '" + "x".repeat(256) + "')",
        "too long for the metastore");
  }

  @Test
  void valuesThatDifferInTrailingSpacesAreTwoPartitions() {
    sql(
        "CREATE TABLE t PARTITIONED BY (p) AS SELECT * FROM VALUES (1, 'a'), (2, 'a '), (3, 'b') v(id, p)");
    assertPublished();
    assertThat(metastorePartitions("t")).hasSize(3);
    sql("ALTER TABLE t DROP PARTITION (p = 'a ')");
    assertPlainRows("TABLE t", "1|a", "3|b");
  }
}
