package io.skep.benchmarks;

import java.util.Locale;

/** What a row's key is, given the row's number. */
enum Keys {
  SEQUENTIAL("bigint", "CAST(# AS bigint)"),
  /** In no order, so that every file's key range covers nearly all keys. */
  UUID(
      "string",
      "regexp_replace(md5(CAST(# AS string)), '(.{8})(.{4})(.{4})(.{4})', '$1-$2-$3-$4-')");

  private final String type;
  private final String template;

  Keys(String type, String template) {
    this.type = type;
    this.template = template;
  }

  String type() {
    return type;
  }

  /** The SQL for the key of a row number. Spark folds it to a literal if the number is one. */
  String of(Object number) {
    return template.replace("#", number.toString());
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
