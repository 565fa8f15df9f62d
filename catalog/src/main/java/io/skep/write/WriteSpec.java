package io.skep.write;

import io.skep.format.Definition;
import io.skep.format.TableFolder;
import io.skep.format.WriteId;
import java.io.Serializable;

/**
 * All that a task needs to write data files.
 *
 * @param dataFolder the folder of the partitions' folders, below the table's: empty, or with a
 *     final slash
 * @param dropsLosers whether a row that loses to another of its task may be left out
 * @param speculative whether Spark may run two attempts of a task at once
 */
record WriteSpec(
    TableFolder folder,
    String table,
    Definition definition,
    WriteId write,
    String dataFolder,
    boolean dropsLosers,
    boolean speculative)
    implements Serializable {

  static WriteSpec of(OpenTable table, Definition definition, WriteId write, boolean dropsLosers) {
    // A plain reader of an adopted folder must not come across Skep's folders inside it.
    String dataFolder =
        table.snapshot().version().adoptions().isEmpty() ? "" : TableFolder.METADATA + "/data/";
    boolean speculative =
        table.spark().sparkContext().conf().getBoolean("spark.speculation", false);
    return new WriteSpec(
        table.folder(), table.name(), definition, write, dataFolder, dropsLosers, speculative);
  }
}
