package io.skep.launcher;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A spark-submit command line as Spark's launcher has normalised it: Spark's options, the word
 * {@code spark-internal}, then the arguments of the program itself.
 */
final class SubmitArguments {
  private static final String SEPARATOR = "spark-internal";
  private static final List<String> HELP = List.of("--help", "-h", "-H", "--version");

  private final List<String> spark;
  private final List<String> program;

  SubmitArguments(List<String> words) {
    int separator = words.indexOf(SEPARATOR);
    spark = new ArrayList<>(words.subList(0, separator));
    program = new ArrayList<>(words.subList(separator + 1, words.size()));
  }

  /** Whether Spark will just print its usage or version, as it also does for a bad option. */
  static boolean askOnlyForHelp(List<String> words) {
    return !words.contains(SEPARATOR)
        || words.contains("--usage-error")
        || words.stream().anyMatch(HELP::contains);
  }

  Optional<String> option(String name) {
    int index = spark.lastIndexOf(name);
    return index < 0 ? Optional.empty() : Optional.of(spark.get(index + 1));
  }

  /** Takes the place of any earlier value: Spark keeps the last. */
  void setOption(String name, String value) {
    spark.addAll(List.of(name, value));
  }

  Map<String, String> sparkSettings() {
    return settings(spark, "--conf");
  }

  void setSparkSetting(String key, String value) {
    setOption("--conf", key + "=" + value);
  }

  Map<String, String> hiveSettings() {
    return settings(program, "--hiveconf");
  }

  void setHiveSetting(String key, String value) {
    program.addAll(List.of("--hiveconf", key + "=" + value));
  }

  /** The program's own arguments, to read or change. */
  List<String> program() {
    return program;
  }

  String[] toArray() {
    List<String> words = new ArrayList<>(spark);
    words.add(SEPARATOR);
    words.addAll(program);
    return words.toArray(String[]::new);
  }

  private static Map<String, String> settings(List<String> words, String option) {
    Map<String, String> settings = new HashMap<>();
    for (int i = 0; i + 1 < words.size(); i++) {
      String[] pair = words.get(i + 1).split("=", 2);
      // Hive takes its long options with one hyphen too.
      boolean named = words.get(i).equals(option) || words.get(i).equals(option.substring(1));
      if (named && pair.length == 2) {
        settings.put(pair[0], pair[1]);
      }
    }
    return settings;
  }
}
