package io.skep.it.hive;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Which files Skep may delete. */
class OwnershipIT extends HiveTest {
  @Test
  void managedTableTakesItsFolderWithItAndNoAdoptedFileOutside() {
    createPartitioned("");
    Path folder = location("t");
    writeRows(outside.resolve("rewritten"), "(5, 'x'), (6, 'x')");
    writeRows(outside.resolve("dropped"), "(7, 'x')");
    writeRows(outside.resolve("kept"), "(8, 'x')");
    List<String> adopted = contents(outside);
    for (String name : List.of("rewritten", "dropped", "kept")) {
      sql(
          "ALTER TABLE t ADD PARTITION (p = '%s') LOCATION '%s'"
              .formatted(name, outside.resolve(name)));
    }
    sql(
        "DELETE FROM t WHERE id = 5",
        "OPTIMIZE t",
        "ALTER TABLE t DROP PARTITION (p = 'dropped') PURGE",
        "VACUUM t RETAIN 0 HOURS",
        "DROP TABLE t PURGE");
    assertThat(folder).doesNotExist();
    assertThat(contents(outside)).isEqualTo(adopted);
  }

  @Test
  void externalTableDeletesOnlyWhatSkepWrote() throws IOException {
    writeRows(outside.resolve("p=c"), "(5, 'x'), (6, 'x')");
    Files.writeString(outside.resolve("notes.txt"), "not Skep's");
    List<String> foreign = contents(outside);
    createPartitioned("LOCATION '" + outside + "'");
    Path own = parquetFiles(outside.resolve("p=a")).get(0);
    Path guest = Files.copy(own, own.resolveSibling("part-0.parquet"));
    sql("MSCK REPAIR TABLE t", "TRUNCATE TABLE t", "VACUUM t RETAIN 0 HOURS", "DROP TABLE t PURGE");
    assertThat(contents(outside)).containsAll(foreign);
    assertThat(guest).exists();
    assertThat(own).doesNotExist();
  }

  @Test
  @Tag("every-line")
  void tableOverAnExistingFolderHasItsSchemaKeyAndRows() {
    createPartitioned("LOCATION '" + outside + "'");
    sql("DELETE FROM t WHERE id = 1", "DROP TABLE t");
    assertFails("CREATE TABLE t (other int) LOCATION '" + outside + "'", "other columns");
    sql("CREATE TABLE t LOCATION '" + outside + "'");
    assertThat(spark.table("t").columns()).containsExactly("id", "v", "p");
    assertPlainRows("SELECT * FROM t WHERE p = 'b'", "3|x|b", "4|x|b");
    assertCommits("INSERT INTO t VALUES (3, 'y', 'a')", "2|x|a", "3|y|a", "4|x|b");
  }

  @Test
  void convertedTableStaysManagedOrExternal() {
    plainSql(
        "CREATE TABLE managed USING parquet AS SELECT 1 id",
        "CREATE TABLE kept USING parquet LOCATION '" + outside + "' AS SELECT 1 id");
    List<String> files = contents(outside);
    sql("CONVERT TO SKEP managed", "CONVERT TO SKEP kept");
    Path folder = location("managed");
    sql("DROP TABLE managed", "DROP TABLE kept");
    assertThat(folder).doesNotExist();
    assertThat(contents(outside)).containsAll(files);
  }

  @Test
  void dropWithoutThePluginLeavesTheFiles() {
    createPartitioned("");
    Path folder = location("t");
    List<String> files = contents(folder);
    plainSql("DROP TABLE t");
    assertThat(contents(folder)).isEqualTo(files);
  }
}
