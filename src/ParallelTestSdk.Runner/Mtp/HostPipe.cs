using System.IO.Pipes;
using System.Text;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>
/// Stands in for <c>dotnet test</c> towards the hosts, which then behave as the application does in a plain run: xUnit
/// starts MTP only with <c>--server</c>, and MTP then prints nothing of its own. It answers the handshake and
/// acknowledges all other messages. The results come through the bridge, not through here.
/// </summary>
internal sealed class HostPipe : IDisposable
{
    private const int HandshakeKind = 9;
    private const byte SupportedVersionsProperty = 4;

    /// <summary>A Unix socket's path has room for 104 bytes on macOS.</summary>
    private const int MaxPathBytes = 100;

    private readonly CancellationTokenSource closed = new();
    private readonly Thread listener;

    public HostPipe(string runFolder)
    {
        Name = ChooseName(runFolder);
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

    private static string ChooseName(string runFolder)
    {
        var unique = $"pts-{Guid.NewGuid():N}";
        if (OperatingSystem.IsWindows())
        {
            return unique;
        }

        // The path is absolute, so that it also works for a host whose worker has a TMPDIR of its own.
        var inRunFolder = Path.Combine(runFolder, "pipe");
        return Encoding.UTF8.GetByteCount(inRunFolder) <= MaxPathBytes ? inRunFolder : $"/tmp/{unique}";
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
            catch (OperationCanceledException)
            {
                // This is how the wait ends when the run is over.
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // A host was ended as it connected, so there is nothing to read.
                DiagnosticLog.Swallowed(error);
            }

            // The name must never be without a listener.
            next = Open();
            Threads.Start("host's pipe", () => Answer(pipe));
        }

        next.Dispose();
    }

    /// <summary>A message is its length and its kind, as 32-bit numbers, and then its fields.</summary>
    private static void Answer(NamedPipeServerStream pipe)
    {
        using var reader = new BinaryReader(pipe);
        try
        {
            while (pipe.IsConnected)
            {
                var length = reader.ReadInt32();
                var kind = reader.ReadInt32();
                _ = reader.ReadBytes(length - sizeof(int));

                var reply = kind == HandshakeKind ? HandshakeReply() : Acknowledgement();
                pipe.Write([.. BitConverter.GetBytes(reply.Length), .. reply]);
            }
        }
        catch (IOException)
        {
            // This is how a host's exit shows: as the end of the stream.
        }
    }

    /// <summary>A handshake with one property, the versions of the protocol that we support.</summary>
    private static byte[] HandshakeReply()
    {
        const ushort PropertyCount = 1;
        var versions = "1.0.0"u8;
        return
        [
            .. BitConverter.GetBytes(HandshakeKind),
            .. BitConverter.GetBytes(PropertyCount),
            SupportedVersionsProperty,
            .. BitConverter.GetBytes(versions.Length),
            .. versions,
        ];
    }

    /// <summary>A message of kind 0, with no fields.</summary>
    private static byte[] Acknowledgement() => BitConverter.GetBytes(0);
}
