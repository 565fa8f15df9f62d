package io.skep.sql;

import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.parser.ParserInterface;

/** Spark 3.5 binds parameters after parsing, so its parser needs nothing more. */
final class LineParser extends SkepParser {
  LineParser(SparkSession spark, ParserInterface delegate) {
    super(spark, delegate);
  }
}
