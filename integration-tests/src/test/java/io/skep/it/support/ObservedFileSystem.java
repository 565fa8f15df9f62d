package io.skep.it.support;

import io.skep.it.support.Observation.Call;
import io.skep.it.support.Observation.Observed;
import io.skep.it.support.Observation.Observed.Effect;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.util.Progressable;

/**
 * The {@code file:} file system of the tests.
 *
 * <p>Its operations are {@code open}, {@code create}, {@code write} (a file's first), {@code close}
 * (of a file being written), {@code rename}, {@code delete}, {@code mkdirs}, {@code list} and
 * {@code status}. Checksum files are kept as usual, and not reported.
 */
public final class ObservedFileSystem extends LocalFileSystem {
  private static final Observed OBSERVED = new Observed();

  public ObservedFileSystem() {
    super(new Raw());
  }

  public static Observation observe() {
    return OBSERVED.observe();
  }

  /** Takes the place of any local file system that Hadoop has cached. */
  static void install() {
    Configuration configuration = new Configuration();
    configuration.set("fs.file.impl", ObservedFileSystem.class.getName());
    try {
      FileSystem.getLocal(configuration).close();
      FileSystem.getLocal(configuration);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String text(Path path) {
    return path.toUri().getPath();
  }

  private static <T> T call(String operation, Path path, Effect<T, IOException> effect)
      throws IOException {
    return isWatched(path)
        ? OBSERVED.call(new Call(operation, text(path)), IOException::new, effect)
        : effect.run();
  }

  private static boolean isWatched(Path path) {
    return OBSERVED.isWatched() && !isChecksumFile(path);
  }

  private static FSDataInputStream opened(Path path, Effect<FSDataInputStream, IOException> open)
      throws IOException {
    return isWatched(path)
        ? new FSDataInputStream(
            new ObservedStreams.Input(OBSERVED, text(path), call("open", path, open)))
        : open.run();
  }

  private static FSDataOutputStream created(
      Path path, Effect<FSDataOutputStream, IOException> create) throws IOException {
    return isWatched(path)
        ? new FSDataOutputStream(
            new ObservedStreams.Output(OBSERVED, text(path), call("create", path, create)), null)
        : create.run();
  }

  @Override
  public FSDataInputStream open(Path path, int buffer) throws IOException {
    return opened(path, () -> super.open(path, buffer));
  }

  @Override
  public FSDataOutputStream create(
      Path path,
      FsPermission permission,
      boolean overwrite,
      int buffer,
      short replicas,
      long block,
      Progressable progress)
      throws IOException {
    return created(
        path, () -> super.create(path, permission, overwrite, buffer, replicas, block, progress));
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    return OBSERVED.call(
        new Call("rename", text(from) + " -> " + text(to)),
        IOException::new,
        () -> super.rename(from, to));
  }

  @Override
  public boolean delete(Path path, boolean recursive) throws IOException {
    return call("delete", path, () -> super.delete(path, recursive));
  }

  @Override
  public boolean mkdirs(Path path) throws IOException {
    return call("mkdirs", path, () -> super.mkdirs(path));
  }

  @Override
  public FileStatus[] listStatus(Path path) throws IOException {
    return call("list", path, () -> super.listStatus(path));
  }

  /** Reports the calls of those who go around the checksums. */
  private static final class Raw extends ForklessFileSystem {
    @Override
    public FSDataInputStream open(Path path, int buffer) throws IOException {
      return opened(path, () -> super.open(path, buffer));
    }

    @Override
    public FSDataOutputStream create(
        Path path,
        FsPermission permission,
        boolean overwrite,
        int buffer,
        short replicas,
        long block,
        Progressable progress)
        throws IOException {
      return created(
          path, () -> super.create(path, permission, overwrite, buffer, replicas, block, progress));
    }

    @Override
    public boolean rename(Path from, Path to) throws IOException {
      return OBSERVED.call(
          new Call("rename", text(from) + " -> " + text(to)),
          IOException::new,
          () -> super.rename(from, to));
    }

    @Override
    public boolean delete(Path path, boolean recursive) throws IOException {
      return call("delete", path, () -> super.delete(path, recursive));
    }

    @Override
    public boolean mkdirs(Path path) throws IOException {
      return call("mkdirs", path, () -> super.mkdirs(path));
    }

    @Override
    public FileStatus[] listStatus(Path path) throws IOException {
      return call("list", path, () -> super.listStatus(path));
    }

    @Override
    public FSDataOutputStream create(
        Path path, boolean overwrite, int buffer, short replicas, long block, Progressable progress)
        throws IOException {
      return created(path, () -> super.create(path, overwrite, buffer, replicas, block, progress));
    }

    @Override
    public boolean mkdirs(Path path, FsPermission permission) throws IOException {
      return call("mkdirs", path, () -> super.mkdirs(path, permission));
    }

    @Override
    public FileStatus getFileStatus(Path path) throws IOException {
      return call("status", path, () -> super.getFileStatus(path));
    }

    @Override
    public boolean exists(Path path) throws IOException {
      return call("status", path, () -> super.exists(path));
    }
  }
}
