using System.Diagnostics;
using ParallelTestSdk.MtpBridge.Wire;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>
/// In the application that <c>dotnet test</c> started: runs the coordinator in place of the user's framework, and
/// publishes its results. The summary, the reports and the exit code are then MTP's own work.
/// </summary>
internal sealed class FrontFramework(ITestFramework inner, IServiceProvider services, string runFolder)
    : WrappedFramework(inner, services)
{
    private const string TestsRun = "_totalRanTests";

    private CreateTestSessionContext? session;
    private bool plain;
    private string? failure;

    public override Task<CreateTestSessionResult> CreateTestSessionAsync(CreateTestSessionContext context)
    {
        session = context;
        return Task.FromResult(new CreateTestSessionResult { IsSuccess = true });
    }

    public override async Task ExecuteRequestAsync(ExecuteRequestContext context)
    {
        await Task
            .Factory.StartNew(
                () => Coordinate(context),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .ConfigureAwait(false);
        if (!plain)
        {
            context.Complete();
            return;
        }

        var created = await Inner.CreateTestSessionAsync(session!).ConfigureAwait(false);
        failure = created.IsSuccess ? null : created.ErrorMessage ?? $"{DisplayName} could not start its session.";
        await Inner.ExecuteRequestAsync(context).ConfigureAwait(false);
    }

    public override async Task<CloseTestSessionResult> CloseTestSessionAsync(CloseTestSessionContext context)
    {
        var closed = plain
            ? await Inner.CloseTestSessionAsync(context).ConfigureAwait(false)
            : new() { IsSuccess = true };
        return failure is null ? closed : new() { IsSuccess = false, ErrorMessage = failure };
    }

    private void Coordinate(ExecuteRequestContext context)
    {
        var start = CoordinatorLauncher.Coordinator(runFolder);
        start.RedirectStandardOutput = true;
        using var coordinator = Process.Start(start)!;

        // The coordinator takes the end of its standard input for a cancellation, and then reports what did not run.
        using (context.CancellationToken.Register(coordinator.StandardInput.Close))
        {
            try
            {
                Relay(new BinaryReader(new BufferedStream(coordinator.StandardOutput.BaseStream, 1 << 16)), context);
            }
            catch (EndOfStreamException)
            {
                coordinator.WaitForExit();
                failure =
                    $"ParallelTestSdk: the coordinator died (exit code {coordinator.ExitCode}), so the run is incomplete";
                File.AppendAllText(Path.Combine(runFolder, "console"), failure + "\n");
            }
        }
    }

    private void Relay(BinaryReader frames, ExecuteRequestContext context)
    {
        var sessionUid = context.Request.Session.SessionUid;
        while (true)
        {
            var kind = (char)frames.ReadByte();
            var body = new byte[frames.ReadInt32()];
            frames.BaseStream.ReadExactly(body);
            using var fields = new BinaryReader(new MemoryStream(body));
            switch (kind)
            {
                case Frames.Result or Frames.Data:
                    var data =
                        kind == Frames.Result
                            ? FinalResult.Read(fields, sessionUid)
                            : DataCodec.Decode(fields, sessionUid);
                    context.MessageBus.PublishAsync(this, data).GetAwaiter().GetResult();
                    break;
                case Frames.WhyNot:
                    plain = true;
                    return;
                default:
                    failure = fields.ReadText() is { Length: > 0 } text ? text : null;
                    CountAsRun(fields.ReadInt32());
                    return;
            }
        }
    }

    /// <summary>
    /// Keeps MTP from failing the run for too few tests. Its variable for exit codes to ignore cannot serve: with
    /// <c>--report-trx</c>, MTP 2.5 reads that in a parent process.
    /// </summary>
    private void CountAsRun(int tests)
    {
        if (tests > 0 && FrameworkSwap.ListOf(Services).Find(service => service.Has(TestsRun)) is { } verdict)
        {
            verdict.Set(TestsRun, Math.Max(tests, (int)verdict.Get(TestsRun)!));
        }
    }
}
