package io.skep.it.hive;

import static org.assertj.core.api.Assertions.assertThat;

import io.skep.it.support.Observation;
import io.skep.it.support.Observation.Moment;
import io.skep.it.support.ObservedFileSystem;
import io.skep.it.support.SharedSpark;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.HiveMetaStoreClient;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.Appender;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.apache.logging.log4j.core.layout.PatternLayout;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A metastore service, which the catalog {@code far} reaches beside the session's own metastore.
 */
class MetastoreServiceIT extends HiveTest {
  private static MetastoreService service;

  @BeforeAll
  static void startService() throws Exception {
    service =
        new MetastoreService(Files.createTempDirectory(Path.of("").toAbsolutePath(), "service"));
  }

  @AfterAll
  static void stopService() {
    service.close();
  }

  @BeforeEach
  void useTheService() {
    addCatalog("far", service.uri());
    sql("CREATE DATABASE far." + database, "USE far." + database);
  }

  private void addCatalog(String name, String uri) {
    spark.conf().set("spark.sql.catalog." + name, "io.skep.catalog.SkepCatalog");
    spark.conf().set("spark.sql.catalog." + name + ".uri", uri);
    spark.conf().set("spark.sql.catalog." + name + ".warehouse", outside.toString());
  }

  private List<String> unpublished(String table) {
    return rows(
        "SELECT partition FROM far." + database + "." + table + ".partitions WHERE NOT published");
  }

  @Test
  @Tag("every-line")
  void optionsReachASecondMetastoreAndWarehouse() {
    createPartitioned("");
    String near = "c." + database + ".t";
    sql(
        "CREATE TABLE " + near + " AS SELECT id, 'near' v FROM t WHERE id < 3",
        "CREATE DATABASE far.only_far");
    assertRows(
        "SELECT n.v, f.v, f.p FROM " + near + " n JOIN t f USING (id)", "near|x|a", "near|x|a");
    assertThat(location("t")).startsWith(outside.resolve(database + ".db"));
    assertThat(location(near)).startsWith(SharedSpark.folder().resolve("warehouse"));
    assertThat(rows("SHOW DATABASES IN far")).contains("only_far");
    assertThat(rows("SHOW DATABASES IN c")).doesNotContain("only_far");
    sql(
        "ALTER TABLE t DROP PARTITION (p = 'a')",
        "ALTER TABLE t RENAME TO renamed",
        "DROP DATABASE far." + database + " CASCADE");
    assertThat(contents(outside)).isEmpty();
    assertRows("SELECT count(*) FROM " + near, "2");
  }

  @Test
  void addressThatIsNoMetastoresIsNamed() {
    addCatalog("wrong", "no-scheme");
    assertFails("SHOW DATABASES IN wrong", "metastore at no-scheme", "option uri");
  }

  @Test
  void twoApplicationsShareATable() throws Exception {
    try (OtherApplication other = OtherApplication.withSkep(service.uri())) {
      createPartitioned("");
      assertThat(other.run("USE " + database, "SELECT count(*) FROM t")).containsExactly("4");
      String upsert = "INSERT INTO t VALUES (1, 'x', '%s%d'), (%d, 'x', '%1$s%2$d')";
      FutureTask<List<String>> theirs =
          new FutureTask<>(
              () ->
                  other.run(
                      IntStream.range(0, 4)
                          .mapToObj(i -> upsert.formatted("theirs", i, 10 + i))
                          .toArray(String[]::new)));
      new Thread(theirs).start();
      IntStream.range(0, 4).forEach(i -> sql(upsert.formatted("ours", i, 20 + i)));
      theirs.get();
      assertRows("SELECT count(*), count(DISTINCT id) FROM t", "12|12");

      other.run("ALTER TABLE t ADD COLUMN n int", "ALTER TABLE t DROP PARTITION (p = 'b')");
      sql("UPDATE t SET n = id", "OPTIMIZE t");
      assertThat(other.run("TABLE t"))
          .hasSize(10)
          .containsExactlyInAnyOrderElementsOf(rows("TABLE t"));
      assertThat(storedAtService("t"))
          .containsExactlyInAnyOrderElementsOf(rows("SELECT DISTINCT p || ' clean' FROM t"));
    }
  }

  @Test
  void commitStandsWhileTheServiceIsDownAndIsPublishedLater() throws Exception {
    createPartitioned("");
    sql("CREATE TABLE u PRIMARY KEY (id) PARTITIONED BY (p) AS TABLE t");
    StringWriter log = new StringWriter();
    Appender appender =
        WriterAppender.newBuilder()
            .setName("test")
            .setTarget(log)
            .setLayout(PatternLayout.newBuilder().withPattern("%p %m%n").build())
            .build();
    Logger logger = (Logger) LogManager.getLogger("io.skep");
    appender.start();
    logger.addAppender(appender);
    try {
      for (String table : List.of("t", "u")) {
        try (Observation files = ObservedFileSystem.observe()) {
          files.once(Moment.BEFORE, call -> call.is("create", "p=c"), service::close);
          sql("INSERT INTO " + table + " VALUES (1, 'moved', 'c')");
        } finally {
          service.close();
          service.start();
        }
        assertThat(log.toString())
            .contains(
                "ERROR Version 1 of table " + database + "." + table + " is committed",
                "could NOT",
                "MSCK REPAIR TABLE");
        assertRows("SELECT * FROM " + table + " WHERE id = 1", "1|moved|c");
        assertThat(unpublished(table)).containsExactly("p=a", "p=c");
      }
    } finally {
      logger.removeAppender(appender);
    }
    sql("DELETE FROM t WHERE id = 4", "MSCK REPAIR TABLE u");
    assertThat(unpublished("t")).isEmpty();
    assertThat(unpublished("u")).isEmpty();
    assertThat(storedAtService("t")).containsExactly("a unclean", "b unclean", "c clean");
    assertThat(storedAtService("u")).containsExactly("a unclean", "b clean", "c clean");
  }

  /** What Hive's own client is told of each partition. */
  private List<String> storedAtService(String table) throws Exception {
    HiveConf settings = new HiveConf();
    settings.set("hive.metastore.uris", service.uri());
    HiveMetaStoreClient client = new HiveMetaStoreClient(settings);
    try {
      return client.listPartitions(database, table, (short) -1).stream()
          .map(
              partition ->
                  partition.getValues().get(0)
                      + (partition.getSd().getLocation().endsWith("/unclean")
                          ? " unclean"
                          : " clean"))
          .toList();
    } finally {
      client.close();
    }
  }
}
