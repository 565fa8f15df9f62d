package io.skep.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SkepSetupTest {
  private static final String DERBY = "spark.hadoop.javax.jdo.option.ConnectionURL";
  private static final String WAREHOUSE = "spark.sql.warehouse.dir";

  @TempDir Path folder;

  @Test
  void keepsDataInTheDataFolderByDefault() throws IOException {
    SubmitArguments arguments = setUp("spark-internal");

    assertThat(arguments.sparkSettings())
        .containsEntry("spark.sql.extensions", "io.skep.sql.SkepExtensions")
        .containsEntry(WAREHOUSE, "file:" + folder + "/warehouse")
        .containsEntry(DERBY, "jdbc:derby:;databaseName=" + folder + "/metastore;create=true");
    assertThat(arguments.option("--jars")).isEmpty();
  }

  @Test
  void theCommandLineWins() throws IOException {
    SubmitArguments arguments =
        setUp(
            "--conf spark.sql.warehouse.dir=/mine spark-internal"
                + " --hiveconf hive.metastore.uris=thrift://127.0.0.1:9083");

    assertThat(arguments.sparkSettings())
        .containsEntry(WAREHOUSE, "/mine")
        .doesNotContainKey(DERBY);
  }

  @Test
  void addsToTheExtensionsInSparkDefaults() throws IOException {
    Files.writeString(
        folder.resolve("spark-defaults.conf"),
        "spark.sql.extensions  a.B\nspark.sql.catalog.spark_catalog  a.C\n");

    assertThat(setUp("spark-internal").sparkSettings())
        .containsEntry("spark.sql.extensions", "a.B,io.skep.sql.SkepExtensions")
        .doesNotContainKey("spark.sql.catalog.spark_catalog");
  }

  @Test
  void doesNotListTheExtensionTwice() throws IOException {
    String mine = "io.skep.sql.SkepExtensions,a.B";

    assertThat(setUp("--conf spark.sql.extensions=" + mine + " spark-internal").sparkSettings())
        .containsEntry("spark.sql.extensions", mine);
  }

  @Test
  void sendsTheJarToAClusterBesideTheUsersJars() throws IOException {
    SubmitArguments arguments = setUp("--master yarn --jars mine.jar spark-internal");

    assertThat(arguments.option("--jars").orElseThrow()).startsWith("mine.jar,file:");
    assertThat(arguments.sparkSettings()).doesNotContainKey("spark.driver.host");
  }

  private SubmitArguments setUp(String commandLine) throws IOException {
    SubmitArguments arguments = new SubmitArguments(List.of(commandLine.split(" ")));
    UserSettings user = UserSettings.read(arguments, Map.of("SPARK_CONF_DIR", folder.toString()));
    SkepSetup.apply(arguments, user, new DataFolder(folder));
    return arguments;
  }
}
