using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Mtp;

/// <summary>
/// What the bridge's <c>OwnResultsWriter</c> left. MTP's retry extension starts the application again for the tests
/// that failed, so a later process's results replace those of the same tests, and the last exit code counts.
/// </summary>
/// <param name="identify">Names a test as it does for the bridge's journal.</param>
internal sealed class MtpOwnResults(string path, MtpFramework framework, IdentifyTest identify)
{
    private const int BufferBytes = 64 * 1024;

    private readonly List<(TestResult Result, double At)> ofProcess = [];
    private readonly string adapter = framework == MtpFramework.NUnit ? nameof(MtpFramework.NUnit) : "";

    /// <summary>The end of the last whole frame that was read.</summary>
    private long position;

    /// <summary>Whole after <see cref="ReadRest"/>.</summary>
    public List<(TestResult Result, double At)> Results { get; } = [];

    /// <summary>Null if the application crashed, was killed, or exited in the middle of its tests.</summary>
    public int? ExitCode { get; private set; }

    /// <summary>Takes in what a running application has written since the last call.</summary>
    public void ReadNew()
    {
        if (!File.Exists(path))
        {
            return;
        }

        const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, Sharing, BufferBytes);
        var length = file.Length;
        file.Position = position;
        while (file.ReadFrameIfComplete(length) is { } frame)
        {
            using var fields = frame.OpenFields();
            if (frame.Kind == MtpFrameKind.Result)
            {
                AddResult(fields);
            }
            else
            {
                AddExit(fields);
            }

            position = file.Position;
        }
    }

    /// <summary>Call it when the application has ended.</summary>
    public void ReadRest()
    {
        ReadNew();
        CloseProcess();
    }

    private void AddResult(BinaryReader fields)
    {
        if (fields.ReadTexts() is not [var uid, var name, var type, var method, var message, var stack, var output])
        {
            throw new InvalidDataException("This is not a result of an MTP application.");
        }

        var test = identify(adapter, uid, $"{type}\0{method}\0{uid}", name);
        var outcome = (Outcome)fields.ReadByte();
        var result = new TestResult(test, outcome, fields.ReadDouble(), message.Length > 0 ? message : null)
        {
            Decode = _ => new ResultDetails(stack, output),
        };
        ofProcess.Add((result, fields.ReadDouble()));
        ExitCode = null;
    }

    private void AddExit(BinaryReader fields)
    {
        var code = fields.ReadInt32();
        var wasRunning = fields.ReadBoolean();
        ExitCode = wasRunning ? null : code;
        CloseProcess();
    }

    private void CloseProcess()
    {
        if (Results.Count > 0)
        {
            var ranAgain = ofProcess.Select(entry => entry.Result.Test.Key).ToHashSet();
            Results.RemoveAll(entry => ranAgain.Contains(entry.Result.Test.Key));
        }

        Results.AddRange(ofProcess);
        ofProcess.Clear();
    }
}
