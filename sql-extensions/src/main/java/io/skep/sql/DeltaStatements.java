package io.skep.sql;

import io.skep.catalog.SkepTable;
import io.skep.catalog.StoredTable;
import io.skep.spark.CaseClasses;
import io.skep.spark.Scala;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.ResolvedTable;
import org.apache.spark.sql.catalyst.analysis.UnresolvedRelation;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.jspecify.annotations.Nullable;
import scala.Option;

/**
 * Takes back statements about Skep tables that Delta's parser claimed by their first word. Delta is
 * not a dependency, so its plans are read by the names of their fields.
 */
final class DeltaStatements {
  private DeltaStatements() {}

  static LogicalPlan reclaim(LogicalPlan node) {
    String type = node.getClass().getName();
    if (!type.contains(".delta.") && !type.endsWith(".RestoreTableStatement")) {
      return node;
    }
    if (type.endsWith(".RestoreTableStatement")
        && CaseClasses.field(node, "table") instanceof LogicalPlan travel) {
      return restore(node, travel);
    }
    if (!(CaseClasses.field(node, "child") instanceof ResolvedTable resolved
        && resolved.table() instanceof SkepTable table)) {
      return node;
    }
    return switch (node.getClass().getSimpleName()) {
      case "OptimizeTableCommand" -> optimize(node, table.stored());
      case "VacuumTableCommand" ->
          Commands.vacuum(
              table.stored(),
              (Double) optional(node, "horizonHours"),
              Boolean.TRUE.equals(CaseClasses.field(node, "dryRun")));
      case "DescribeDeltaHistory" ->
          optional(node, "limit") == null ? Commands.history(table.stored()) : node;
      default -> node;
    };
  }

  private static LogicalPlan optimize(LogicalPlan node, StoredTable table) {
    try {
      if (((scala.collection.Seq<?>) node.getClass().getMethod("zOrderBy").invoke(node)).isEmpty()
          && CaseClasses.field(node, "userPartitionPredicates")
              instanceof scala.collection.Seq<?> filters) {
        return Commands.optimize(table, filters.isEmpty() ? null : String.valueOf(filters.head()));
      }
      return node;
    } catch (ReflectiveOperationException anotherDelta) {
      return node;
    }
  }

  private static LogicalPlan restore(LogicalPlan node, LogicalPlan travel) {
    SkepTable table =
        CaseClasses.field(travel, "relation") instanceof UnresolvedRelation named
            ? Relations.find(SparkSession.active(), Scala.list(named.multipartIdentifier()))
            : null;
    if (table == null) {
      return node;
    }
    return optional(travel, "timestamp") instanceof Expression time
        ? Commands.restore(table.stored(), time.sql(), false)
        : Commands.restore(table.stored(), String.valueOf(optional(travel, "version")), true);
  }

  private static @Nullable Object optional(LogicalPlan node, String field) {
    return CaseClasses.field(node, field) instanceof Option<?> option ? Scala.orNull(option) : null;
  }
}
