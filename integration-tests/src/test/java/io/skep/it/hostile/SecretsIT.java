package io.skep.it.hostile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.support.Observation;
import io.skep.it.support.ObservedMetastore;
import io.skep.it.support.SqlTest;
import io.skep.it.support.TableFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** A secret among the options reaches no file of the table, no metastore call and no log. */
class SecretsIT extends SqlTest {
  private final String secret = "hush" + UUID.randomUUID();

  @Test
  void optionsOfWritersReadersAndTablesAreKeptNowhere() throws Exception {
    Map<String, String> options =
        Map.of("fs.s3a.secret.key", secret, "password", secret, "token", secret);
    spark.conf().set("fs.s3a.secret.key", secret);
    List<String> shown = new ArrayList<>();
    try (Observation metastore = ObservedMetastore.observe()) {
      sql(
          "CREATE TABLE declared (id bigint PRIMARY KEY) USING skep OPTIONS (password '%s')"
              .formatted(secret));
      spark.range(2).write().format("skep").options(options).saveAsTable("saved");
      spark.range(2).writeTo("created").using("skep").options(options).create();
      for (String table : List.of("declared", "saved", "created")) {
        spark
            .read()
            .options(options)
            .table(table)
            .union(spark.range(3).toDF())
            .writeTo(table)
            .options(options)
            .append();
        for (String statement :
            List.of(
                "DESCRIBE HISTORY ",
                "DESCRIBE EXTENDED ",
                "SHOW TBLPROPERTIES ",
                "SHOW CREATE TABLE ")) {
          shown.addAll(rows(statement + table));
        }
        for (Path file : TableFiles.of(spark, table).all()) {
          shown.add(new String(Files.readAllBytes(file), UTF_8));
        }
      }
      metastore.calls().forEach(call -> shown.add(call.target()));
    }
    shown.add(new String(Files.readAllBytes(Path.of("tests.log")), UTF_8));
    assertThat(shown).noneMatch(text -> text.contains(secret));
  }
}
