using System.IO.Pipes;
using System.Text;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>
/// Plays <c>dotnet test</c> to the hosts, which then behave as the application does in a plain run: xUnit starts MTP
/// only with <c>--server</c>, and MTP then prints nothing of its own. It shakes hands and acknowledges all else; the
/// results come through the bridge.
/// </summary>
internal sealed class HostPipe : IDisposable
{
    private const int Handshake = 9;
    private const byte SupportedVersions = 4;

    /// <summary>A Unix socket's path has room for 104 bytes on macOS.</summary>
    private const int LongestPath = 100;

    private readonly CancellationTokenSource closed = new();
    private readonly Thread listener;

    public HostPipe(string runFolder)
    {
        // An absolute path holds for a host whose TMPDIR is its worker's own.
        var (inFolder, unique) = (Path.Combine(runFolder, "pipe"), $"pts-{Guid.NewGuid():N}");
        Name =
            OperatingSystem.IsWindows() ? unique
            : Encoding.UTF8.GetByteCount(inFolder) <= LongestPath ? inFolder
            : $"/tmp/{unique}";
        var first = Open();
        listener = Threads.Start("host pipe", () => Listen(first));
    }

    public string Name { get; }

    public void Dispose()
    {
        closed.Cancel();
        listener.Join();
        closed.Dispose();
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(Name);
        }
    }

    private NamedPipeServerStream Open() =>
        new(
            Name,
            PipeDirection.InOut,
            NamedPipeServerStream.MaxAllowedServerInstances,
            PipeTransmissionMode.Byte,
            PipeOptions.Asynchronous | PipeOptions.CurrentUserOnly
        );

    private void Listen(NamedPipeServerStream next)
    {
        while (!closed.IsCancellationRequested)
        {
            var pipe = next;
            try
            {
                pipe.WaitForConnectionAsync(closed.Token).GetAwaiter().GetResult();
            }
            catch (Exception error)
                when (error is OperationCanceledException or IOException or UnauthorizedAccessException)
            {
                // The run is over, or a host was ended as it connected; either way there is nothing to read.
            }

            // The name must never be without a listener.
            next = Open();
            Threads.Start("host's pipe", () => Answer(pipe));
        }

        next.Dispose();
    }

    /// <summary>A message is its length, its kind and its fields.</summary>
    private static void Answer(NamedPipeServerStream pipe)
    {
        using var reader = new BinaryReader(pipe);
        try
        {
            while (pipe.IsConnected)
            {
                var (length, kind) = (reader.ReadInt32(), reader.ReadInt32());
                reader.ReadBytes(length - 4);
                byte[] reply =
                    kind == Handshake
                        ? [Handshake, 0, 0, 0, 1, 0, SupportedVersions, 5, 0, 0, 0, .. "1.0.0"u8]
                        : [0, 0, 0, 0];
                pipe.Write([(byte)reply.Length, 0, 0, 0, .. reply]);
            }
        }
        catch (IOException)
        {
            // The host has gone.
        }
    }
}
