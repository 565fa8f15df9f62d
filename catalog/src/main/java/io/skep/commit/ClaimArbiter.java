package io.skep.commit;

import io.skep.format.SkepException;
import io.skep.format.Snapshot;
import io.skep.format.TableFolder;
import io.skep.format.Version;
import io.skep.format.VersionLog;
import io.skep.format.WriteId;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.UUID;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/**
 * Commits on a store without create-if-absent, through a register that keeps claims unique.
 *
 * <ol>
 *   <li>The writer stores its version file under a name of its own.
 *   <li>It claims (table, version) in the register, naming that file. This is the commit point.
 *   <li>Anyone who sees the claim copies the file to the version's own name. All copy the same
 *       bytes, so there is no lock, and a writer that dies blocks nobody.
 * </ol>
 */
public final class ClaimArbiter implements Arbiter {

  /** Keeps at most one claim for each version of each table. */
  public interface Register {
    /** Adds the claim unless there is one. Throws if the outcome is not known. */
    void add(String tableId, long version, String stagedName);

    /** The staged file that the claim names, or null. */
    @Nullable String find(String tableId, long version);

    /** Removes all of a table's claims. */
    void forget(String tableId);
  }

  private final TableFolder folder;
  private final VersionLog log;
  private final Register register;

  public ClaimArbiter(TableFolder folder, Register register) {
    this.folder = folder;
    this.log = new VersionLog(folder);
    this.register = register;
  }

  @Override
  public Snapshot latest() {
    Snapshot latest = log.latest();
    String staged;
    while ((staged =
            register.find(scope(latest.version(), latest.number() + 1), latest.number() + 1))
        != null) {
      putInPlace(latest.number() + 1, staged);
      latest = log.read(latest.number() + 1);
    }
    return latest;
  }

  @Override
  public boolean claim(Version version, byte[] content, WriteId write) throws IOException {
    try {
      if (folder.exists(log.path(version.number()))) {
        return false;
      }
      String mine = write.newFileName(".staged");
      String scope = scope(version, version.number());
      folder.overwrite(staged(mine), content);
      register.add(scope, version.number(), mine);
      String winner = Objects.requireNonNull(register.find(scope, version.number()), "the claim");
      putInPlace(version.number(), winner);
      folder.discard(staged(mine));
      return winner.equals(mine);
    } catch (RuntimeException e) {
      throw new IOException(e);
    }
  }

  @Override
  public void release(Version last) {
    register.forget(scope(last, 0));
    register.forget(last.tableId());
  }

  /** Two creators of one folder have different table ids, so version 0 is claimed by place. */
  private String scope(Version version, long number) {
    return number > 0
        ? version.tableId()
        : UUID.nameUUIDFromBytes(folder.toString().getBytes(StandardCharsets.UTF_8)).toString();
  }

  private void putInPlace(long number, String stagedName) {
    byte[] content = folder.readIfPresent(staged(stagedName));
    if (content != null) {
      VersionLog.decode(content, staged(stagedName));
      folder.overwrite(log.path(number), content);
    } else if (!folder.exists(log.path(number))) {
      throw SkepException.damaged(
          staged(stagedName), "won version " + number + " but is missing", null);
    }
  }

  private Path staged(String name) {
    return folder.metadata("versions/" + name);
  }
}
