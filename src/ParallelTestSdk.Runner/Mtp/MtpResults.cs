using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.Runner.Mtp;

internal delegate TestEntry IdentifyMtpTest(string uid, string name, string typeName, string method);

/// <summary>
/// Reads the body of a host's result frame, which the bridge's <c>WorkerFramework</c> writes. It has three parts: the
/// encoded node after its length, a summary, and the details.
/// </summary>
internal static class MtpResults
{
    public static TestResult Read(byte[] body, IdentifyMtpTest identify)
    {
        using var fields = OpenAfterNode(body);
        var (texts, outcome, seconds) = ReadSummary(fields);
        var test = identify(uid: texts[0], name: texts[1], typeName: texts[2], method: texts[3]);
        var message = texts[4];
        return new TestResult(test, outcome, seconds, message.Length > 0 ? message : null)
        {
            Payload = body,
            Decode = ReadDetails,
        };
    }

    /// <summary>The node as the bridge encoded it, which only the front decodes.</summary>
    public static ReadOnlyMemory<byte> NodeOf(ReadOnlyMemory<byte> body) =>
        body.Slice(sizeof(int), BitConverter.ToInt32(body.Span));

    private static (string[] Texts, Outcome Outcome, double Seconds) ReadSummary(BinaryReader fields)
    {
        var texts = fields.ReadTexts();
        var outcome = (Outcome)fields.ReadByte();
        var seconds = fields.ReadDouble();
        return (texts, outcome, seconds);
    }

    private static ResultDetails ReadDetails(ReadOnlyMemory<byte> body)
    {
        using var fields = OpenAfterNode(body);
        _ = ReadSummary(fields);
        return fields.ReadTexts() is [var stack, var output, var errors]
            ? new ResultDetails(stack, output + errors)
            : new ResultDetails("", "");
    }

    private static BinaryReader OpenAfterNode(ReadOnlyMemory<byte> body)
    {
        var rest = body[(sizeof(int) + NodeOf(body).Length)..];
        var stream = MemoryMarshal.TryGetArray(rest, out var bytes)
            ? new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count)
            : new MemoryStream(rest.ToArray());
        return new BinaryReader(stream);
    }
}
