using Microsoft.Testing.Extensions.TrxReport.Abstractions;
using Microsoft.Testing.Platform.Capabilities.TestFramework;
using Microsoft.Testing.Platform.Requests;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Host.Recall;
using ParallelTestSdk.MtpBridge.Upstream;
using ParallelTestSdk.MtpBridge.Wire;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// In a worker's host: has the user's framework serve one job. Results go to a file that the coordinator follows, and
/// not to this process's own reporters, so each is on disk before the next test starts.
/// </summary>
internal sealed class WorkerFramework(
    ITestFramework inner,
    IServiceProvider services,
    ITestFrameworkCapabilities capabilities,
    MtpHostFiles files
) : WrappedFramework(inner, services)
{
    private const int JobPollMilliseconds = 10;

    private readonly Stream results = new FileStream(
        files.Results,
        FileMode.Create,
        FileAccess.Write,
        FileShare.ReadWrite | FileShare.Delete,
        bufferSize: 0
    );

    private XunitListing? xunitListing;

    private bool IsXunit => XunitMembers.IsAdapter(Inner.GetType().Assembly);

    private bool IsTUnit => TUnitMembers.IsAdapter(Inner.GetType().Assembly);

    private XunitControl Xunit => field ??= new XunitControl(Inner, files.FilterAssembly);

    public override async Task ExecuteRequestAsync(ExecuteRequestContext context)
    {
        var job = WaitForJob(context.CancellationToken);
        var request = (TestExecutionRequest)context.Request;
        var serving = job.ListOnly
            ? ListTests(request, context.CancellationToken)
            : RunTests(job, request, context.CancellationToken);
        await serving.ConfigureAwait(false);
        context.Complete();
    }

    public override async Task<CloseTestSessionResult> CloseTestSessionAsync(CloseTestSessionContext context)
    {
        var closed = await base.CloseTestSessionAsync(context).ConfigureAwait(false);
        var failure = "";
        if (!closed.IsSuccess)
        {
            failure = closed.ErrorMessage ?? $"{DisplayName} says that its session failed";
        }

        results.WriteFrame(MtpFrameKind.End, fields => fields.WriteText(failure));
        return closed;
    }

    /// <summary>A host that was booted ahead waits here.</summary>
    private MtpJob WaitForJob(CancellationToken cancellation)
    {
        while (!File.Exists(files.Job))
        {
            cancellation.ThrowIfCancellationRequested();
            Thread.Sleep(JobPollMilliseconds);
        }

        return MtpJob.Read(files);
    }

    private async Task ListTests(TestExecutionRequest request, CancellationToken cancellation)
    {
        var tests = new List<ListedTest>();
        var tunit = IsTUnit ? new TUnitListing() : null;
        Task Collect(IDataProducer producer, IData data)
        {
            if (data is TestNodeUpdateMessage update)
            {
                lock (tests)
                {
                    tunit?.CaptureContext();
                    tests.Add(ListedTest.From(update.TestNode));
                }
            }

            return Task.CompletedTask;
        }

        var whyNot = IsXunit ? FindMismatch(() => TryOutXunitControl(request)) : null;
        var discovery = new DiscoverTestExecutionRequest(request.Session, request.Filter);
        await ExecuteInner(discovery, Collect, cancellation).ConfigureAwait(false);

        if (xunitListing is { WasAsked: false } && tests.Count > 0)
        {
            whyNot ??= Mismatch.Describe("it does not ask its filters", Inner.GetType().Assembly);
        }
        else if (xunitListing is not null && !xunitListing.TryAddRows(tests))
        {
            whyNot ??= Mismatch.Describe("it does not list what its filters pass", Inner.GetType().Assembly);
        }
        else if (tunit is not null)
        {
            var filtered = request.Filter is not NopFilter;
            whyNot = FindMismatch(() =>
            {
                tests = tunit.Complete(tests, filtered);
            });
        }

        whyNot ??= tests.Find(test => test.Fault is not null)?.Fault;
        SendListing(tests, whyNot);
    }

    /// <summary>
    /// The front has found xUnit's members. Discovery uses them as the hosts will, so that a version in which they have
    /// another effect is noticed while one host can still run all the tests.
    /// </summary>
    private void TryOutXunitControl(TestExecutionRequest request)
    {
        xunitListing = Xunit.StartListing(withholdsRows: request.Filter is NopFilter);
        Xunit.RunSerially();
    }

    private void SendListing(List<ListedTest> tests, string? whyNot)
    {
        // The file has no buffer, so the frames are gathered for one write.
        using var frames = new MemoryStream();
        foreach (var test in tests)
        {
            frames.WriteFrame(MtpFrameKind.Listed, test.Write);
        }

        frames.WriteTo(results);
        if (whyNot is not null)
        {
            results.WriteFrame(MtpFrameKind.WhyNot, fields => fields.WriteText(whyNot));
        }
    }

    private async Task RunTests(MtpJob job, TestExecutionRequest request, CancellationToken cancellation)
    {
        Configure(job);
        using var journal = new NodeJournal(files.Journal, Inner);
        using var source = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var recall = HostRecall.StartUnderMtp(files.Journal, source);
        Task Report(IDataProducer producer, IData data)
        {
            var node = data is TestNodeUpdateMessage update ? new NodeFacts(update.TestNode) : null;
            if (WasGivenBack(node))
            {
                return Task.CompletedTask;
            }

            if (node?.State is InProgressTestNodeStateProperty)
            {
                recall?.TestStarting(node.Uid);
            }
            else if (node?.Outcome is not null)
            {
                recall?.TestReported();
            }

            Send(data, node);
            if (node is not null)
            {
                journal.Record(node);
            }

            return Task.CompletedTask;
        }

        var run = new RunTestExecutionRequest(request.Session, SelectTests(job, request.Filter));
        await ExecuteInner(run, Report, source.Token).ConfigureAwait(false);
    }

    /// <summary>NUnit reports the tests of a fixture that it reached at the moment when that was given back.</summary>
    private static bool WasGivenBack(NodeFacts? node) =>
        node?.State is SkippedTestNodeStateProperty { Explanation: { } reason }
        && reason.Contains(RecallFiles.SkipReason, StringComparison.Ordinal);

    private void Configure(MtpJob job)
    {
        if (job.Trx)
        {
            capabilities.Capabilities.OfType<ITrxReportCapability>().FirstOrDefault()?.Enable();
        }

        // MSTest and NUnit are made serial by their run settings.
        if (job.Serial && IsXunit)
        {
            Xunit.RunSerially();
        }
        else if (job.Serial && IsTUnit)
        {
            Environment.SetEnvironmentVariable("TUNIT_MAX_PARALLEL_TESTS", "1");
        }
    }

    /// <summary>The selection never passes through a command line, so it may be of any size.</summary>
    /// <returns>The filter for the request.</returns>
    private ITestExecutionFilter SelectTests(MtpJob job, ITestExecutionFilter userFilter)
    {
        if (job.Uids.Count == 0)
        {
            return userFilter;
        }

        if (!IsXunit)
        {
            return new TestNodeUidListFilter([.. job.Uids.Select(uid => new TestNodeUid(uid))]);
        }

        // xUnit's ids are hashes of a row's values, which generated data changes in each process.
        var uids = job.Uids.ToHashSet();
        var methods = job.WholeMethods.ToHashSet();
        Xunit.AddFilter((uid, method) => uids.Contains(uid) || methods.Contains(method));
        return userFilter;
    }

    private void Send(IData data, NodeFacts? node)
    {
        if (node?.Outcome is not null)
        {
            results.WriteFrame(MtpFrameKind.Result, fields => WriteResult(fields, data, node));
            return;
        }

        if (node?.State is InProgressTestNodeStateProperty or DiscoveredTestNodeStateProperty)
        {
            return;
        }

        var encoded = DataCodec.Encode(data);
        if (encoded.Length > 0)
        {
            results.WriteFrame(MtpFrameKind.Data, fields => fields.Write(encoded));
        }
    }

    /// <summary>The coordinator's <c>MtpResults</c> reads it.</summary>
    private static void WriteResult(BinaryWriter fields, IData data, NodeFacts node)
    {
        var encoded = DataCodec.Encode(data);
        fields.Write(encoded.Length);
        fields.Write(encoded);

        var message = node.State!.Explanation ?? node.Exception?.Message;
        fields.WriteTexts([node.Uid, node.Name, node.Class, node.Method, message]);
        fields.Write(node.Outcome!.Value);
        fields.Write(node.Seconds);
        fields.WriteTexts([node.Exception?.StackTrace, node.Output, node.Errors]);
    }

    /// <summary>Runs code that reaches the framework's members by name.</summary>
    /// <returns>Null if it worked, or else why the tests cannot be sharded.</returns>
    private string? FindMismatch(Action useMembers)
    {
        try
        {
            useMembers();
            return null;
        }
        catch (Exception error) when (Mismatch.Is(error))
        {
            // The user is shown only the message, and a bug report needs the stack.
            DiagnosticLog.Swallowed(error);
            return Mismatch.Describe(error, Inner.GetType().Assembly);
        }
    }
}
