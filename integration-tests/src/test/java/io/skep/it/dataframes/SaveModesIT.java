package io.skep.it.dataframes;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.sql.TableTest;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code save} and {@code saveAsTable}: each mode, each way to name the table, both catalogs. */
class SaveModesIT extends TableTest {
  enum Route {
    NAME,
    QUALIFIED_NAME,
    KEYSPACE,
    PATH,
    MANAGED_TABLE,
    EXTERNAL_TABLE
  }

  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({
    "c, NAME",
    "c, QUALIFIED_NAME",
    "c, KEYSPACE",
    "c, PATH",
    "c, MANAGED_TABLE",
    "c, EXTERNAL_TABLE",
    "spark_catalog, NAME",
    "spark_catalog, QUALIFIED_NAME",
    "spark_catalog, KEYSPACE",
    "spark_catalog, MANAGED_TABLE",
    "spark_catalog, EXTERNAL_TABLE"
  })
  void everyModeOnAMissingAndAnExistingTable(String catalog, Route route) {
    sql("USE " + catalog + "." + database);
    for (SaveMode mode : SaveMode.values()) {
      String table = "t_" + mode.name().toLowerCase(Locale.ROOT);
      save(
          writer("(1, 'lost', 'b'), (1, 'old', 'a'), (2, 'old', 'a')", mode)
              .option("primary.keys", "id")
              .partitionBy("p"),
          route,
          table);
      Runnable second = () -> save(writer("(2, 'lost', 'a'), (2, 'new', 'b')", mode), route, table);
      if (mode == SaveMode.ErrorIfExists) {
        assertFails(second::run, table, "already exists");
      } else {
        second.run();
      }
      List<String> expected =
          switch (mode) {
            case Append -> List.of("1|old|a", "2|new|b");
            case Overwrite -> List.of("2|new|b");
            case Ignore, ErrorIfExists -> List.of("1|old|a", "2|old|a");
          };
      assertThat(rows(load(route, table)))
          .as("%s", mode)
          .containsExactlyInAnyOrderElementsOf(expected);
    }
    if (route == Route.PATH) {
      assertRows("SHOW TABLES");
    } else {
      assertThat(metastorePartitions("t_overwrite")).containsExactly("p=b");
      assertThat(location("t_append").startsWith(folder)).isEqualTo(route == Route.EXTERNAL_TABLE);
    }
  }

  private DataFrameWriter<Row> writer(String values, SaveMode mode) {
    return spark
        .sql("SELECT * FROM VALUES " + values + " v(id, v, p)")
        .write()
        .format("skep")
        .mode(mode);
  }

  private void save(DataFrameWriter<Row> writer, Route route, String table) {
    switch (route) {
      case NAME, QUALIFIED_NAME, PATH -> writer.save(address(route, table));
      case KEYSPACE -> writer.option("keyspace", database).option("table", table).save();
      case MANAGED_TABLE -> writer.saveAsTable(table);
      case EXTERNAL_TABLE -> writer.option("path", address(Route.PATH, table)).saveAsTable(table);
    }
  }

  private Dataset<Row> load(Route route, String table) {
    DataFrameReader reader = spark.read().format("skep");
    return switch (route) {
      case NAME, QUALIFIED_NAME, PATH -> reader.load(address(route, table));
      case KEYSPACE -> reader.option("keyspace", database).option("table", table).load();
      case MANAGED_TABLE, EXTERNAL_TABLE -> spark.table(table);
    };
  }

  private String address(Route route, String table) {
    return switch (route) {
      case PATH -> folder.resolve(table).toString();
      case QUALIFIED_NAME -> spark.catalog().currentCatalog() + "." + database + "." + table;
      default -> table;
    };
  }
}
