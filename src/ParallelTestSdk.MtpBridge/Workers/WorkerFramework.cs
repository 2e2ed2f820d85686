using Microsoft.Testing.Extensions.TrxReport.Abstractions;
using Microsoft.Testing.Platform.Capabilities.TestFramework;
using Microsoft.Testing.Platform.Requests;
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
    string host
) : WrappedFramework(inner, services)
{
    private readonly Stream results = new FileStream(
        $"{host}.results",
        FileMode.Create,
        FileAccess.Write,
        FileShare.ReadWrite | FileShare.Delete,
        bufferSize: 0
    );

    private bool IsXunit => Inner.GetType().Namespace?.StartsWith("Xunit.", StringComparison.Ordinal) == true;

    private bool IsTUnit => Inner.GetType().Namespace?.StartsWith("TUnit.", StringComparison.Ordinal) == true;

    public override async Task ExecuteRequestAsync(ExecuteRequestContext context)
    {
        var (job, asked) = (Job.Await($"{host}.job", context.CancellationToken), (TestExecutionRequest)context.Request);
        await (
            job.Lists ? List(asked, context.CancellationToken) : Run(job, asked, context.CancellationToken)
        ).ConfigureAwait(false);
        context.Complete();
    }

    public override async Task<CloseTestSessionResult> CloseTestSessionAsync(CloseTestSessionContext context)
    {
        var closed = await base.CloseTestSessionAsync(context).ConfigureAwait(false);
        results.WriteFrame(Frames.End, fields =>
            fields.WriteText(
                closed.IsSuccess ? "" : closed.ErrorMessage ?? $"{DisplayName} says that its session failed"
            )
        );
        return closed;
    }

    private async Task List(TestExecutionRequest asked, CancellationToken cancellation)
    {
        var listing = new List<Listed>();
        var tunit = IsTUnit ? new TUnitListing() : null;
        Task Take(IDataProducer producer, IData data)
        {
            if (data is TestNodeUpdateMessage { TestNode: var node })
            {
                lock (listing)
                {
                    tunit?.Observe();
                    listing.Add(Listed.From(node));
                }
            }

            return Task.CompletedTask;
        }

        // Discovery is the trial of the filter that the hosts will rely on.
        var asksFilter = false;
        var why = IsXunit
            ? Attempt(() => XunitControl.Narrow(Inner, (_, _) => asksFilter = true))
                ?? Attempt(() => XunitControl.RunSerially(Inner))
            : null;
        await Execute(new DiscoverTestExecutionRequest(asked.Session, asked.Filter), Take, cancellation)
            .ConfigureAwait(false);
        why ??=
            IsXunit && !asksFilter && listing.Count > 0
                ? Unknown("its filters")
                : Attempt(() => listing = tunit?.Complete(listing, asked.Filter is not NopFilter) ?? listing);
        why ??= listing.Find(test => test.Fault is not null)?.Fault;

        using var frames = new MemoryStream();
        listing.ForEach(test => frames.WriteFrame(Frames.Listed, test.Write));
        frames.WriteTo(results);
        if (why is not null)
        {
            results.WriteFrame(Frames.WhyNot, fields => fields.WriteText(why));
        }
    }

    private async Task Run(Job job, TestExecutionRequest asked, CancellationToken cancellation)
    {
        if (job.Trx)
        {
            capabilities.Capabilities.OfType<ITrxReportCapability>().FirstOrDefault()?.Enable();
        }

        if (job.Serial && IsXunit)
        {
            XunitControl.RunSerially(Inner);
        }
        else if (job.Serial && IsTUnit)
        {
            Environment.SetEnvironmentVariable("TUNIT_MAX_PARALLEL_TESTS", "1");
        }

        using var journal = new NodeJournal($"{host}.journal", Inner);
        Task Take(IDataProducer producer, IData data)
        {
            var node = data is TestNodeUpdateMessage update ? new NodeFacts(update.TestNode) : null;
            Send(data, node);
            if (node is not null)
            {
                journal.Record(node);
            }

            return Task.CompletedTask;
        }

        await Execute(new RunTestExecutionRequest(asked.Session, Select(job) ?? asked.Filter), Take, cancellation)
            .ConfigureAwait(false);
    }

    /// <summary>The share never passes through a command line, so it may be of any size.</summary>
    private TestNodeUidListFilter? Select(Job job)
    {
        if (job.Uids.Length > 0 && IsXunit)
        {
            // xUnit's ids are hashes of a row's values, which generated data changes in each process.
            var (uids, methods) = (job.Uids.ToHashSet(), job.Methods.ToHashSet());
            XunitControl.Narrow(Inner, (uid, method) => uids.Contains(uid) || methods.Contains(method));
            return null;
        }

        return job.Uids.Length > 0 ? new([.. job.Uids.Select(uid => new TestNodeUid(uid))]) : null;
    }

    private void Send(IData data, NodeFacts? node)
    {
        if (node?.Outcome is { } outcome)
        {
            results.WriteFrame(Frames.Result, fields =>
            {
                var encoded = DataCodec.Encode(data);
                fields.Write(encoded.Length);
                fields.Write(encoded);
                fields.WriteTexts([
                    node.Uid,
                    node.Name,
                    node.Class,
                    node.Method,
                    node.State!.Explanation ?? node.Exception?.Message ?? "",
                ]);
                fields.Write(outcome);
                fields.Write(node.Seconds);
                fields.WriteTexts([node.Exception?.StackTrace ?? "", node.Output, node.Errors]);
            });
        }
        else if (
            node?.State is not (InProgressTestNodeStateProperty or DiscoveredTestNodeStateProperty)
            && DataCodec.Encode(data) is { Length: > 0 } encoded
        )
        {
            results.WriteFrame(Frames.Data, fields => fields.Write(encoded));
        }
    }

    private string? Attempt(Action reach)
    {
        try
        {
            reach();
            return null;
        }
        catch (Exception error) when (Members.IsMismatch(error))
        {
            return Unknown(error.GetBaseException().Message);
        }
    }

    private string Unknown(string what) =>
        $"{DisplayName} {Version} is built otherwise than this ParallelTestSdk knows ({what}); update both";
}
