package io.skep.launcher;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** The settings that turn stock Spark into Spark with Skep, keeping its data in one folder. */
final class SkepSetup {
  private static final String EXTENSIONS = "spark.sql.extensions";

  private SkepSetup() {}

  static void apply(SubmitArguments arguments, UserSettings user, DataFolder data) {
    defaults(user, data)
        .forEach(
            (key, value) -> {
              if (user.spark(key).isEmpty()) {
                arguments.setSparkSetting(key, value);
              }
            });
    arguments.setSparkSetting(
        EXTENSIONS, including(user.spark(EXTENSIONS), "io.skep.sql.SkepExtensions"));
    if (!user.runsLocally()) {
      String jar = SkepSetup.class.getProtectionDomain().getCodeSource().getLocation().toString();
      arguments.setOption("--jars", including(user.spark("spark.jars"), jar));
    }
    System.getProperties().putIfAbsent("derby.stream.error.file", data.log("derby").toString());
  }

  private static Map<String, String> defaults(UserSettings user, DataFolder data) {
    Map<String, String> defaults = new LinkedHashMap<>();
    defaults.put("spark.sql.catalog.spark_catalog", "io.skep.catalog.SkepSessionCatalog");
    defaults.put("spark.sql.catalog.skep", "io.skep.catalog.SkepCatalog");
    if (user.hive("hive.metastore.warehouse.dir").isEmpty()) {
      defaults.put("spark.sql.warehouse.dir", "file:" + data.warehouse());
    }
    if (!user.hasOwnMetastore()) {
      defaults.put(
          "spark.hadoop.javax.jdo.option.ConnectionURL",
          "jdbc:derby:;databaseName=" + data.metastore() + ";create=true");
    }
    if (user.runsLocally()) {
      // Nothing needs to reach this process from outside, and the UI would listen everywhere.
      defaults.put("spark.driver.host", "127.0.0.1");
      defaults.put("spark.driver.bindAddress", "127.0.0.1");
      defaults.put("spark.ui.enabled", "false");
    }
    return defaults;
  }

  private static String including(Optional<String> list, String item) {
    if (list.isEmpty()) {
      return item;
    }
    boolean listed = Arrays.stream(list.get().split(",")).map(String::trim).anyMatch(item::equals);
    return listed ? list.get() : list.get() + "," + item;
  }
}
