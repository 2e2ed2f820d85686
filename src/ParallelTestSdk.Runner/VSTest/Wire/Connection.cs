using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Text.Encodings.Web;
using System.Text.Json;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.VSTest.Wire;

/// <summary>
/// One end of VSTest's wire: JSON messages over loopback, each framed as <c>BinaryWriter</c> frames a string.
/// </summary>
internal sealed class Connection : IDisposable
{
    public const int HighestVersion = 7;

    private const int BufferBytes = 64 * 1024;

    public static readonly JsonWriterOptions WriterOptions = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        SkipValidation = true,
    };

    private readonly Socket socket;
    private readonly BinaryReader reader;
    private readonly BinaryWriter writer;

    public Connection(Socket socket)
    {
        this.socket = socket;
        socket.NoDelay = true;
        var stream = new NetworkStream(socket);
        reader = new BinaryReader(new BufferedStream(stream, BufferBytes));
        writer = new BinaryWriter(new BufferedStream(stream, BufferBytes));
    }

    public int Version { get; set; } = HighestVersion;

    /// <summary>The other end has gone, and all that it sent has been read.</summary>
    public bool HasEnded => socket.Poll(microSeconds: 0, SelectMode.SelectRead) && socket.Available == 0;

    public static Connection To(int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Connect(IPAddress.Loopback, port);
        return new Connection(socket);
    }

    public static Socket Listen(out int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, port: 0));
        socket.Listen();
        port = ((IPEndPoint)socket.LocalEndPoint!).Port;
        return socket;
    }

    /// <returns>Null once the other end has gone.</returns>
    public Message? Receive()
    {
        try
        {
            var body = GC.AllocateUninitializedArray<byte>(reader.Read7BitEncodedInt());
            reader.BaseStream.ReadExactly(body);
            return new Message(body);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // This is how the end of the connection shows.
            return null;
        }
    }

    public void Send(string type, Action<Utf8JsonWriter> writePayload)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, WriterOptions))
        {
            json.WriteStartObject();
            if (type != Message.VersionCheck)
            {
                json.WriteNumber("Version"u8, Version);
            }

            json.WriteString("MessageType", type);
            json.WritePropertyName("Payload");
            writePayload(json);
            json.WriteEndObject();
        }

        Send([buffer.WrittenMemory]);
    }

    /// <summary>Sends one message made of these pieces.</summary>
    public void Send(IReadOnlyList<ReadOnlyMemory<byte>> pieces)
    {
        lock (writer)
        {
            try
            {
                writer.Write7BitEncodedInt(pieces.Sum(piece => piece.Length));
                foreach (var piece in pieces)
                {
                    writer.BaseStream.Write(piece.Span);
                }

                writer.Flush();
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                // The other end has gone, which the next call of Receive reports.
                DiagnosticLog.Swallowed(error);
            }
        }
    }

    public void Dispose() => socket.Dispose();
}
