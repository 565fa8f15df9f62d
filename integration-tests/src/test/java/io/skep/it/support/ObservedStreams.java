package io.skep.it.support;

import io.skep.it.support.Observation.Call;
import io.skep.it.support.Observation.Observed;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;

/** The streams of {@link ObservedFileSystem}. */
final class ObservedStreams {
  private ObservedStreams() {}

  static final class Input extends FSInputStream {
    private final Observed observed;
    private final String path;
    private final FSDataInputStream in;

    Input(Observed observed, String path, FSDataInputStream in) {
      this.observed = observed;
      this.path = path;
      this.in = in;
    }

    @Override
    public int read() throws IOException {
      int next = in.read();
      count(next < 0 ? 0 : 1);
      return next;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      return count(in.read(buffer, offset, length));
    }

    @Override
    public int read(long position, byte[] buffer, int offset, int length) throws IOException {
      return count(in.read(position, buffer, offset, length));
    }

    private int count(int bytes) {
      observed.countRead(path, Math.max(0, bytes));
      return bytes;
    }

    @Override
    public void seek(long position) throws IOException {
      in.seek(position);
    }

    @Override
    public long getPos() throws IOException {
      return in.getPos();
    }

    @Override
    public boolean seekToNewSource(long position) {
      return false;
    }

    @Override
    public int available() throws IOException {
      return in.available();
    }

    @Override
    public void close() throws IOException {
      in.close();
    }
  }

  static final class Output extends OutputStream {
    private final Observed observed;
    private final String path;
    private final OutputStream out;
    private boolean begun;
    private boolean closed;

    Output(Observed observed, String path, OutputStream out) {
      this.observed = observed;
      this.path = path;
      this.out = out;
    }

    @Override
    public void write(int value) throws IOException {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] buffer, int offset, int length) throws IOException {
      if (begun) {
        out.write(buffer, offset, length);
      } else {
        begun = true;
        observed.call(
            new Call("write", path),
            IOException::new,
            () -> {
              out.write(buffer, offset, length);
              return null;
            });
      }
      observed.countWritten(path, length);
    }

    @Override
    public void flush() throws IOException {
      out.flush();
    }

    /** If the call fails before it takes effect, what is still buffered is lost. */
    @Override
    public void close() throws IOException {
      if (!closed) {
        closed = true;
        observed.call(
            new Call("close", path),
            IOException::new,
            () -> {
              out.close();
              return null;
            });
      }
    }
  }
}
