using System.Text.Encodings.Web;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Html;

/// <summary>
/// Writes the JSON that the page's script reads. Nothing else reads it, so its rows are bare arrays. page.js names
/// their cells, and must change with their order.
/// </summary>
internal sealed class ReportData(Utf8JsonWriter json, FailureDetails details)
{
    private const int MaxNameLength = 500;
    private const int MaxPendingBytes = 1 << 16;

    private readonly TextBudget failureBudget = new(each: 32 * 1024, total: 4_000_000, whenSpent: 200);
    private readonly TextBudget otherBudget = new(each: 4 * 1024, total: 1_000_000, whenSpent: 80);

    public static void Write(Stream stream, RunTotals totals, FailureDetails details)
    {
        var options = new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using var json = new Utf8JsonWriter(stream, options);
        new ReportData(json, details).WriteAll(totals);
    }

    private static string About(SavedRun run)
    {
        string?[] parts =
        [
            run.Identity.Framework,
            run.Identity.Machine,
            run.Plan?.How ?? run.SteppedAside,
            run.Identity.Filter,
        ];
        return string.Join(" · ", parts.Where(part => !string.IsNullOrEmpty(part)));
    }

    private static IEnumerable<string> Notes(SavedRun run)
    {
        var retirements = run.Retired.Select(entry => $"worker {entry.Worker} was retired: {entry.Why}");
        return run.Notes.Concat(run.Warnings).Concat(retirements);
    }

    private static string ShortName(TestEntry test)
    {
        var startsWithClass =
            test.Name.Length > test.Class.Length + 1
            && test.Name.StartsWith(test.Class, StringComparison.Ordinal)
            && test.Name[test.Class.Length] == '.';
        var name = startsWithClass ? test.Name[(test.Class.Length + 1)..] : test.Name;
        return name.Length > MaxNameLength ? name[..MaxNameLength] + "..." : name;
    }

    private void WriteAll(RunTotals totals)
    {
        json.WriteStartObject();
        json.WriteString("started", totals.Started);
        json.WriteNumber("wall", totals.WallSeconds);
        json.WriteBoolean("passed", totals.Passed);
        WriteTexts("problems", totals.Problems);
        WriteRerunsOfAll();
        json.WriteStartArray("runs");
        foreach (var run in totals.Runs)
        {
            WriteRun(run, totals);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private void WriteRun(SavedRun run, RunTotals totals)
    {
        json.WriteStartObject();
        json.WriteString("name", totals.NameOf(run));
        json.WriteString("about", About(run));
        json.WriteNumber("offset", (run.Identity.Started - totals.Started).TotalSeconds);
        json.WriteNumber("seconds", run.Seconds);
        WriteTexts("notes", Notes(run));
        WriteHooks(run);
        WriteBatches(run);
        var classNumbers = WriteClasses(run);
        WriteSpans(run, classNumbers);
        WriteTests(run, classNumbers);
        WriteAttempts(run);
        WriteRerunsOfTests(run);
        json.WriteEndObject();
    }

    private void WriteTexts(string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (var text in texts)
        {
            WriteRow(text);
        }

        json.WriteEndArray();
    }

    private void WriteRerunsOfAll()
    {
        json.WriteStartArray("reruns");
        foreach (var rerun in details.RerunsOfAll())
        {
            WriteRow(rerun.Command, rerun.Folder);
        }

        json.WriteEndArray();
    }

    private void WriteRerunsOfTests(SavedRun run)
    {
        json.WriteStartArray("reruns");
        for (var testNumber = 0; testNumber < run.Results.Count; testNumber++)
        {
            var result = run.Results[testNumber];
            if (FailureDetails.HasFailedOnce(result))
            {
                var rerun = details.RerunOf(run, [result]);
                WriteRow(testNumber, rerun.Command, rerun.Folder);
            }
        }

        json.WriteEndArray();
    }

    private void WriteHooks(SavedRun run)
    {
        json.WriteStartArray("hooks");
        foreach (var hook in run.Hooks)
        {
            WriteRow(hook.Name, hook.Worker, hook.From, hook.To, hook.Succeeded);
        }

        json.WriteEndArray();
    }

    private void WriteBatches(SavedRun run)
    {
        json.WriteStartArray("batches");
        foreach (var batch in run.Batches)
        {
            var to = batch.To ?? run.Seconds;
            var death = failureBudget.Take(batch.Death);
            WriteRow(batch.Id, batch.Worker, batch.Attempt, batch.From, to, death, batch.CpuSeconds, batch.PeakBytes);
        }

        json.WriteEndArray();
    }

    /// <returns>The index of each class's row, by which spans and tests refer to it.</returns>
    private Dictionary<string, int> WriteClasses(SavedRun run)
    {
        var names = run.Results.Select(result => result.Test.Class).Concat(run.Classes.Select(span => span.Name));
        var numbers = new Dictionary<string, int>();
        json.WriteStartArray("classes");
        foreach (var name in names.Distinct())
        {
            numbers.Add(name, numbers.Count);
            WriteRow(name, run.LoggedSeconds.TryGetValue(name, out var loggedSeconds) ? loggedSeconds : null);
        }

        json.WriteEndArray();
        return numbers;
    }

    private void WriteSpans(SavedRun run, Dictionary<string, int> classNumbers)
    {
        json.WriteStartArray("spans");
        foreach (var span in run.Classes)
        {
            WriteRow(classNumbers[span.Name], span.Batch, span.From, span.To, span.CpuSeconds, span.PeakBytes);
        }

        json.WriteEndArray();
    }

    private void WriteTests(SavedRun run, Dictionary<string, int> classNumbers)
    {
        json.WriteStartArray("tests");
        foreach (var result in run.Results)
        {
            var classNumber = classNumbers[result.Test.Class];
            var kind = RunTotals.Kind(result);
            WriteRow(classNumber, ShortName(result.Test), kind, result.Seconds, result.Worker, result.Batch);
        }

        json.WriteEndArray();
    }

    /// <summary>Only a test that failed at some point, or that has a message or output, gets rows here.</summary>
    private void WriteAttempts(SavedRun run)
    {
        json.WriteStartArray("attempts");
        for (var testNumber = 0; testNumber < run.Results.Count; testNumber++)
        {
            var result = run.Results[testNumber];
            var everFailed = FailureDetails.HasFailedOnce(result);
            var hasText = !result.NotRun && !string.IsNullOrEmpty(result.Message ?? result.Output);
            if (everFailed || hasText)
            {
                foreach (var attempt in result.Earlier.Append(result))
                {
                    WriteAttempt(testNumber, attempt, everFailed ? failureBudget : otherBudget);
                }
            }
        }

        json.WriteEndArray();
    }

    private void WriteAttempt(int testNumber, SavedResult attempt, TextBudget budget)
    {
        var outputAndNotes = string.Join('\n', attempt.Notes.Prepend(attempt.Output ?? "")).Trim();
        WriteRow(
            testNumber,
            OutcomeWords.Of(attempt.ChangedFrom ?? attempt.Outcome),
            attempt.Worker,
            attempt.Batch,
            attempt.Seconds,
            budget.Take(attempt.Message),
            budget.Take(attempt.StackTrace),
            budget.Take(outputAndNotes),
            details.ExcerptOf(attempt)
        );
    }

    private void WriteRow(params ReadOnlySpan<object?> cells)
    {
        json.WriteStartArray();
        foreach (var cell in cells)
        {
            WriteCell(cell);
        }

        json.WriteEndArray();
        if (json.BytesPending > MaxPendingBytes)
        {
            json.Flush();
        }
    }

    private void WriteCell(object? value)
    {
        switch (value)
        {
            case double seconds:
                json.WriteNumberValue(Math.Round(seconds, digits: 4));
                break;
            case int number:
                json.WriteNumberValue(number);
                break;
            case long bytes:
                json.WriteNumberValue(bytes);
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case SourceExcerpt excerpt:
                var lines = string.Join('\n', excerpt.Lines);
                WriteRow(excerpt.Place.File, excerpt.Place.Number, excerpt.First, lines, excerpt.IsNewer);
                break;
            default:
                json.WriteStringValue((string?)value);
                break;
        }
    }
}
