using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>Failures on their way to the node that tries them again.</summary>
/// <param name="From">The token of the node that they failed on.</param>
internal sealed record QueuedRetry(string From, bool Careful, IReadOnlyList<QueuedRetry.Part> Parts)
{
    /// <summary>A result that is larger travels as its texts alone.</summary>
    private const int MaxPayload = 256 * 1024;

    public IEnumerable<Held> All => Parts.SelectMany(part => part.Failures);

    public static QueuedRetry Pack(string from, Lease lease, MethodTable methods) =>
        new(
            from,
            lease.Retries.Exists(job => job.Careful),
            [
                .. lease
                    .Failures.GroupBy(failure => lease.UnitOf(failure.Tests[0]))
                    .Select(same => new Part(
                        same.Key.Number,
                        same.Key.Shared,
                        [.. same.Select(failure => Pack(failure, methods))]
                    )),
            ]
        );

    /// <summary>The failures come in the order of <see cref="All"/>.</summary>
    public (List<LeasedUnit> Units, Job Job) Unpack(MethodTable methods, string self)
    {
        var parts = Parts
            .Select(part => (Part: part, Failures: part.Failures.Select(held => Unpack(held, methods)).ToList()))
            .ToList();
        var units = parts.ConvertAll(entry => new LeasedUnit(
            entry.Part.Unit,
            entry.Part.Shared,
            [.. entry.Failures.SelectMany(failure => failure.Tests).Distinct()],
            Replaces: ""
        ));
        return (
            units,
            new([.. units.Select(unit => unit.Shared.With(unit.Tests))])
            {
                Attempt = All.First().Attempts.Count + 1,
                Retrying = [.. parts.SelectMany(entry => entry.Failures)],
                AvoidWorker = From == self ? All.First().Worker : 0,
                Careful = Careful,
            }
        );
    }

    private static Held Pack(Failure failure, MethodTable methods)
    {
        var (final, first) = (failure.Final, failure.Tests[0]);
        var method = methods.NumberOf(first);
        var twin =
            failure.Slot.Owner == first.Key
                ? methods[method].Where(row => row.Name == first.Name).ToList().IndexOf(first)
                : -1;
        return new(
            method,
            first.Name,
            twin,
            failure.Slot,
            final.Worker,
            [.. final.Earlier.Select(earlier => earlier.Result).Append(final.Result).Select(Pack)],
            final.Notes,
            final.ChangedFrom,
            failure.Ruling.Ended
        );
    }

    private static Attempt Pack(TestResult result) =>
        new(
            result.Test.Key,
            result.Test.Name,
            result.Outcome,
            result.Seconds,
            result.Message is null ? null : Cut(result.Message),
            Cut(result.Details),
            result.Payload.Length > MaxPayload ? default : result.Payload
        );

    private static string Cut(string text) => TextBudget.Cut(text, TestLines.MaxText);

    private static ResultDetails Cut(ResultDetails details) => new(Cut(details.StackTrace), Cut(details.Output));

    /// <summary>
    /// A key may hold the checkout's path, so a row is found by its name. Where this node has no such row, the whole
    /// method runs, and only a result in the failure's own slot can replace it.
    /// </summary>
    private static Failure Unpack(Held held, MethodTable methods)
    {
        var rows = methods[held.Method];
        var listed = rows.Where(row => row.Name == held.Row).ElementAtOrDefault(held.Twin);
        var results = held
            .Attempts.Select(attempt =>
            {
                var test =
                    listed?.Name == attempt.Name
                        ? listed
                        : new(listed?.Key ?? attempt.Key, rows[0].Class, rows[0].Method, attempt.Name);
                return new TestResult(test, attempt.Outcome, attempt.Seconds, attempt.Message)
                {
                    Payload = attempt.Payload,
                    Decode = _ => attempt.Details,
                };
            })
            .ToList();

        // Worker 0, since the numbers of another node's workers mean nothing here.
        var final = new TestFinished(results[^1], 0)
        {
            Earlier = [.. results.SkipLast(1).Select((result, index) => new AttemptFailed(result, 0, index + 1))],
            Notes = held.Notes,
            ChangedFrom = held.ChangedFrom,
        };
        return new(
            held.Slot with
            {
                Owner = listed?.Key ?? held.Slot.Owner,
            },
            listed is null ? rows : [listed],
            final,
            new(Outcome.Failed, 0, [], held.Ended)
        );
    }

    internal sealed record Part(int Unit, SharedUnit Shared, IReadOnlyList<Held> Failures);

    /// <param name="Twin">Which of the method's rows of that name it is, or -1 for a row that discovery did not list.</param>
    internal sealed record Held(
        int Method,
        string Row,
        int Twin,
        ResultSlot Slot,
        int Worker,
        IReadOnlyList<Attempt> Attempts,
        IReadOnlyList<string> Notes,
        Outcome? ChangedFrom,
        bool Ended
    );

    internal sealed record Attempt(
        string Key,
        string Name,
        Outcome Outcome,
        double Seconds,
        string? Message,
        ResultDetails Details,
        ReadOnlyMemory<byte> Payload
    );
}
