package io.skep.launcher;

import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import org.apache.hadoop.conf.Configuration;

/** What the user has configured, wherever Spark and Hive would look. No default overrides it. */
record UserSettings(Map<String, String> sparkSettings, Map<String, String> hiveSettings) {
  private static final String HADOOP_PREFIX = "spark.hadoop.";

  /** Reads each source in rising order of precedence. */
  static UserSettings read(SubmitArguments arguments, Map<String, String> environment)
      throws IOException {
    Map<String, String> spark = new HashMap<>();
    Optional.ofNullable(environment.get("MASTER")).ifPresent(url -> spark.put("spark.master", url));
    copy(System.getProperties(), spark);
    copy(propertiesFile(arguments, environment), spark);
    spark.putAll(arguments.sparkSettings());
    arguments.option("--master").ifPresent(url -> spark.put("spark.master", url));
    arguments.option("--jars").ifPresent(jars -> spark.put("spark.jars", jars));

    Map<String, String> hive = new HashMap<>();
    Configuration site = new Configuration(false);
    site.addResource("hive-site.xml");
    site.forEach(entry -> hive.put(entry.getKey(), entry.getValue()));
    spark.forEach(
        (key, value) -> {
          if (key.startsWith(HADOOP_PREFIX)) {
            hive.put(key.substring(HADOOP_PREFIX.length()), value);
          } else if (key.startsWith("spark.hive.")) {
            hive.put(key.substring("spark.".length()), value);
          }
        });
    hive.putAll(arguments.hiveSettings());
    return new UserSettings(spark, hive);
  }

  Optional<String> spark(String key) {
    return Optional.ofNullable(sparkSettings.get(key)).filter(value -> !value.isBlank());
  }

  Optional<String> hive(String key) {
    return Optional.ofNullable(hiveSettings.get(key)).filter(value -> !value.isBlank());
  }

  boolean hasOwnMetastore() {
    return hive("hive.metastore.uris").isPresent()
        || hive("javax.jdo.option.ConnectionURL").isPresent();
  }

  boolean runsLocally() {
    return spark("spark.master").orElse("local").matches("local(\\[.*])?");
  }

  private static Properties propertiesFile(
      SubmitArguments arguments, Map<String, String> environment) throws IOException {
    String folder =
        environment.getOrDefault("SPARK_CONF_DIR", environment.get("SPARK_HOME") + "/conf");
    Path file =
        Path.of(arguments.option("--properties-file").orElse(folder + "/spark-defaults.conf"));
    Properties properties = new Properties();
    if (Files.isRegularFile(file)) {
      try (Reader reader = Files.newBufferedReader(file)) {
        properties.load(reader);
      }
    }
    return properties;
  }

  private static void copy(Properties from, Map<String, String> to) {
    from.stringPropertyNames().forEach(key -> to.put(key, from.getProperty(key).trim()));
  }
}
