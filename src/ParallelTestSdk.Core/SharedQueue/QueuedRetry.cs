using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// Failures on their way to the node that tries them again. The queue stores this as JSON and calls it a parcel, so the
/// names of all public properties in this file are a format.
/// </summary>
/// <param name="From">The token of the node that they failed on.</param>
internal sealed record QueuedRetry(string From, bool Careful, IReadOnlyList<QueuedRetry.Part> Parts)
{
    /// <summary>A larger payload is left behind, and only the result's texts travel.</summary>
    private const int MaxPayload = 256 * 1024;

    private const int UnlistedRow = -1;

    public IEnumerable<PackedFailure> All => Parts.SelectMany(part => part.Failures);

    public static QueuedRetry Pack(string from, Lease lease, MethodTable methods)
    {
        var parts = new List<Part>();
        foreach (var failures in lease.FailuresToRetry.GroupBy(failure => lease.UnitOf(failure.Tests[0])))
        {
            var unit = failures.Key;
            parts.Add(
                new Part(unit.Number, unit.Shared, [.. failures.Select(failure => PackFailure(failure, methods))])
            );
        }

        return new QueuedRetry(from, Careful: lease.OutgoingRetries.Exists(job => job.Careful), parts);
    }

    /// <param name="token">Names this process in the queue.</param>
    /// <returns>The units, and a job whose failures come in the order of <see cref="All"/>.</returns>
    public (List<LeasedUnit> Units, Job Job) Unpack(MethodTable methods, string token)
    {
        var units = new List<LeasedUnit>();
        var retrying = new List<Failure>();
        foreach (var part in Parts)
        {
            var failures = part.Failures.Select(packed => UnpackFailure(packed, methods)).ToList();
            var tests = Failure.TestsOf(failures).Distinct();
            units.Add(new LeasedUnit(part.Unit, part.Shared, [.. tests], Replaces: ""));
            retrying.AddRange(failures);
        }

        var first = All.First();
        var job = new Job([.. units.Select(unit => unit.ToUnit())])
        {
            Attempt = first.Attempts.Count + 1,
            Retrying = retrying,
            AvoidWorker = From == token ? first.Worker : Lease.NoWorker,
            Careful = Careful,
        };
        return (units, job);
    }

    private static PackedFailure PackFailure(Failure failure, MethodTable methods)
    {
        var final = failure.Final;
        var test = failure.Tests[0];
        var method = methods.NumberOf(test);
        var isListed = failure.Slot.Owner == test.Key;
        var twin = isListed ? RowsNamed(test.Name, methods[method]).IndexOf(test) : UnlistedRow;
        var results = final.Earlier.Select(earlier => earlier.Result).Append(final.Result);
        return new PackedFailure(
            method,
            test.Name,
            twin,
            failure.Slot,
            final.Worker,
            [.. results.Select(PackAttempt)],
            final.Notes,
            final.ChangedFrom,
            failure.Verdict.ChainEnded
        );
    }

    private static PackedAttempt PackAttempt(TestResult result) =>
        new(
            result.Test.Key,
            result.Test.Name,
            result.Outcome,
            result.Seconds,
            result.Message is null ? null : Cut(result.Message),
            Cut(result.Details),
            result.Payload.Length > MaxPayload ? default : result.Payload
        );

    private static string Cut(string text) => TextBudget.Cut(text, TestEventWriter.MaxTextLength);

    private static ResultDetails Cut(ResultDetails details) => new(Cut(details.StackTrace), Cut(details.Output));

    private static List<TestEntry> RowsNamed(string name, IReadOnlyList<TestEntry> rows) =>
        [.. rows.Where(row => row.Name == name)];

    /// <summary>
    /// A key may contain the checkout's path, which differs between nodes, so a row is found by its name. If this node
    /// has no such row, the whole method runs, and only a result in the failure's own slot can replace the failure.
    /// </summary>
    private static Failure UnpackFailure(PackedFailure packed, MethodTable methods)
    {
        var rows = methods[packed.Method];
        var listed = packed.Twin == UnlistedRow ? null : RowsNamed(packed.Row, rows).ElementAtOrDefault(packed.Twin);
        var results = packed.Attempts.Select(attempt => UnpackAttempt(attempt, listed, rows[0])).ToList();

        // The attempts name no worker, since the numbers of another node's workers mean nothing here.
        var earlier = results
            .SkipLast(1)
            .Select((result, index) => new AttemptFailed(result, Lease.NoWorker, Attempt: index + 1));
        var final = new TestFinished(results[^1], Lease.NoWorker)
        {
            Earlier = [.. earlier],
            Notes = packed.Notes,
            ChangedFrom = packed.ChangedFrom,
        };
        var slot = packed.Slot with { Owner = listed?.Key ?? packed.Slot.Owner };
        var verdict = new HandlerVerdict(Outcome.Failed, RetryAfter: 0, Notes: [], packed.Ended);
        return new Failure(slot, listed is null ? rows : [listed], final, verdict);
    }

    /// <param name="listed">This node's row for the failure, if it has one.</param>
    /// <param name="anyRow">A row of the same method, which supplies the names of class and method.</param>
    private static TestResult UnpackAttempt(PackedAttempt attempt, TestEntry? listed, TestEntry anyRow)
    {
        var test =
            listed?.Name == attempt.Name
                ? listed
                : new TestEntry(listed?.Key ?? attempt.Key, anyRow.Class, anyRow.Method, attempt.Name);
        return new TestResult(test, attempt.Outcome, attempt.Seconds, attempt.Message)
        {
            Payload = attempt.Payload,
            Decode = _ => attempt.Details,
        };
    }

    /// <summary>The failures of one unit.</summary>
    internal sealed record Part(int Unit, SharedUnit Shared, IReadOnlyList<PackedFailure> Failures);

    /// <param name="Method">The method's number in the <see cref="MethodTable"/>.</param>
    /// <param name="Row">The row's name.</param>
    /// <param name="Twin">
    /// The row's index among the method's rows of that name, or -1 for a row that discovery did not list.
    /// </param>
    /// <param name="Ended">See <see cref="HandlerVerdict.ChainEnded"/>.</param>
    internal sealed record PackedFailure(
        int Method,
        string Row,
        int Twin,
        ResultSlot Slot,
        int Worker,
        IReadOnlyList<PackedAttempt> Attempts,
        IReadOnlyList<string> Notes,
        Outcome? ChangedFrom,
        bool Ended
    );

    internal sealed record PackedAttempt(
        string Key,
        string Name,
        Outcome Outcome,
        double Seconds,
        string? Message,
        ResultDetails Details,
        ReadOnlyMemory<byte> Payload
    );
}
