using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>
/// Writes the lines of a saved run that name tests. Each test is declared once with a number, by which batches and
/// results refer to it.
/// </summary>
internal sealed class TestEventWriter(EventLineWriter lines, int workerOffset)
{
    public const int MaxTextLength = 64 * 1024;

    private const long MaxTotalText = 32 * 1024 * 1024;

    // Two budgets, so that passing tests with much output cannot use up the room that failures need.
    private readonly TextBudget failureBudget = new(MaxTextLength, MaxTotalText, whenSpent: 1000);
    private readonly TextBudget otherBudget = new(MaxTextLength, MaxTotalText, whenSpent: 200);
    private readonly Dictionary<string, DeclaredTest> declaredByKey = [];
    private readonly Dictionary<int, int> lastBatchOfWorker = [];

    public int ResultCount { get; private set; }

    /// <summary>Numbers those tests of a class that have no number yet.</summary>
    /// <param name="expected">Whether the tests are in the plan.</param>
    /// <param name="loggedSeconds">The class's time in the runtime log.</param>
    public void Declare(
        string className,
        IEnumerable<TestEntry> tests,
        double at,
        bool expected,
        double? loggedSeconds = null
    )
    {
        lines.Begin(expected ? "expected" : "unplanned", at);
        lines.Text("class"u8, className);
        if (loggedSeconds is { } seconds)
        {
            lines.Seconds("logged"u8, seconds);
        }

        lines.Json.WriteStartArray("tests"u8);
        foreach (var test in tests)
        {
            var number = declaredByKey.Count;
            var isNew = declaredByKey.TryAdd(test.Key, new DeclaredTest(number));
            if (isNew)
            {
                lines.Json.WriteStartObject();
                lines.Json.WriteNumber("test"u8, number);
                lines.Text("name"u8, test.Name);
                WriteKeyAndMethod(test);
                lines.Json.WriteEndObject();
            }
        }

        lines.Json.WriteEndArray();
        lines.End();
    }

    /// <summary>
    /// Remembers that a batch runs its tests, and declares those that the plan did not have. The worker alone would not
    /// tell a result's batch, because a result may become final after its worker has gone on to another.
    /// </summary>
    public void RegisterBatch(Batch batch, double at)
    {
        var undeclared = batch.Tests.Where(test => !declaredByKey.ContainsKey(test.Key));
        foreach (var testsOfClass in undeclared.GroupBy(test => test.Class))
        {
            Declare(testsOfClass.Key, testsOfClass, at, expected: false);
        }

        lastBatchOfWorker[batch.Worker] = batch.Id;
        foreach (var test in batch.Tests)
        {
            var declared = declaredByKey[test.Key];
            declared.LastPlacement = new Placement(batch, Previous: declared.LastPlacement);
        }
    }

    /// <summary>Adds the tests' numbers to the line that has been begun.</summary>
    public void WriteNumbers(IEnumerable<TestEntry> tests)
    {
        lines.Json.WriteStartArray("tests"u8);
        foreach (var test in tests)
        {
            if (declaredByKey.TryGetValue(test.Key, out var declared))
            {
                lines.Json.WriteNumberValue(declared.Number);
            }
        }

        lines.Json.WriteEndArray();
    }

    /// <summary>The attempt's message and output are left out here, and written with the final result.</summary>
    public void WriteRetry(AttemptFailed attempt)
    {
        var declared = declaredByKey.GetValueOrDefault(attempt.Result.Test.Key);
        lines.Begin("retry", attempt.At);
        WriteName(attempt.Result.Test, declared);
        WriteAttempt(attempt.Result, declared, attempt.Worker, attempt.Attempt);
        lines.End();
    }

    public void WriteResult(TestFinished test, bool keepsAllOutput)
    {
        ResultCount++;
        var declared = declaredByKey.GetValueOrDefault(test.Result.Test.Key);
        lines.Begin("test", test.At);
        WriteName(test.Result.Test, declared);
        WriteAttempt(test.Result, declared, test.Worker, attempt: test.Earlier.Count + 1);
        lines.Flag("quarantined"u8, test.Quarantined);
        lines.Flag("notRun"u8, test.NotRun);
        lines.Flag("unchanged"u8, test.Unchanged);
        lines.Flag("flaky"u8, test.IsFlaky);
        if (test.ChangedFrom is { } original)
        {
            lines.Text("changedFrom"u8, OutcomeWords.Of(original));
        }

        var isNotable = test.Result.Outcome == Outcome.Failed || test.ChangedFrom is not null || test.Earlier.Count > 0;
        WriteTexts(test.Result, isNotable ? failureBudget : otherBudget, withDetails: isNotable || keepsAllOutput);
        WriteNotes(test.Notes);
        WriteEarlierAttempts(test.Earlier, declared);
        lines.End();
    }

    private void WriteNotes(IReadOnlyList<string> notes)
    {
        if (notes.Count == 0)
        {
            return;
        }

        lines.Json.WriteStartArray("notes"u8);
        foreach (var note in notes)
        {
            lines.Json.WriteStringValue(failureBudget.Take(note));
        }

        lines.Json.WriteEndArray();
    }

    private void WriteEarlierAttempts(IReadOnlyList<AttemptFailed> attempts, DeclaredTest? declared)
    {
        if (attempts.Count == 0)
        {
            return;
        }

        lines.Json.WriteStartArray("earlier"u8);
        foreach (var attempt in attempts)
        {
            lines.Json.WriteStartObject();
            WriteAttempt(attempt.Result, declared, attempt.Worker, attempt.Attempt);
            WriteTexts(attempt.Result, failureBudget, withDetails: true);
            lines.Json.WriteEndObject();
        }

        lines.Json.WriteEndArray();
    }

    private void WriteName(TestEntry test, DeclaredTest? declared)
    {
        if (declared is null)
        {
            WriteKeyAndMethod(test);
        }
        else
        {
            lines.Json.WriteNumber("test"u8, declared.Number);
        }

        lines.Text("class"u8, test.Class);
        lines.Text("name"u8, test.Name);
    }

    /// <summary>Each is left out if it equals the test's name.</summary>
    private void WriteKeyAndMethod(TestEntry test)
    {
        lines.Text("key"u8, test.Key == test.Name ? null : test.Key);
        lines.Text("method"u8, test.Method == test.Name ? null : test.Method);
    }

    private void WriteAttempt(TestResult result, DeclaredTest? declared, int worker, int attempt)
    {
        lines.Text("outcome"u8, OutcomeWords.Of(result.Outcome));
        lines.Seconds("seconds"u8, result.Seconds);
        lines.Json.WriteNumber("worker"u8, worker == 0 ? 0 : worker + workerOffset);
        lines.Json.WriteNumber("batch"u8, FindBatchId(declared, worker, attempt));
    }

    /// <summary>The last batch that gave the test to this worker for this attempt, or else the worker's last.</summary>
    private int FindBatchId(DeclaredTest? declared, int worker, int attempt)
    {
        var placement = declared?.LastPlacement;
        while (placement is not null)
        {
            if (placement.Batch.Worker == worker && placement.Batch.Attempt == attempt)
            {
                return placement.Batch.Id;
            }

            placement = placement.Previous;
        }

        return lastBatchOfWorker.GetValueOrDefault(worker);
    }

    private void WriteTexts(TestResult result, TextBudget budget, bool withDetails)
    {
        lines.Text("message"u8, budget.Take(result.Message));
        if (withDetails)
        {
            var details = result.Details;
            lines.Text("stackTrace"u8, budget.Take(details.StackTrace));
            lines.Text("output"u8, budget.Take(details.Output));
        }
    }

    /// <summary>A linked list of the batches that a test was in, newest first.</summary>
    private sealed record Placement(Batch Batch, Placement? Previous);

    private sealed record DeclaredTest(int Number)
    {
        public Placement? LastPlacement { get; set; }
    }
}
