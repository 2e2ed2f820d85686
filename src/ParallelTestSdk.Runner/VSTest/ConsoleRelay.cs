using System.Globalization;
using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Tells vstest.console about the whole run as if one host had run it.</summary>
internal sealed class ConsoleRelay(Connection console, ResultWriter writer, ProjectLabel label)
{
    /// <summary>A longer message is not remembered, and so may be repeated.</summary>
    private const int MaxRememberedBytes = 64 * 1024;

    private static readonly byte[] Comma = [(byte)','];

    /// <summary>VSTest's names, in the order of the core's <c>Outcome</c>.</summary>
    private static readonly string[] OutcomeNames = ["Passed", "Failed", "Skipped"];

    /// <summary>The pieces of the next message: each result, with a comma before it.</summary>
    private readonly List<ReadOnlyMemory<byte>> pending = [];
    private readonly long[] countsByOutcome = new long[OutcomeNames.Length];
    private readonly HashSet<string> forwardedLogs = [];
    private readonly AdapterBanners banners = new();

    // From the hosts' closing messages, as raw JSON.
    private readonly object attachmentsGate = new();
    private readonly List<string> attachmentSets = [];
    private readonly List<string> runAttachments = [];
    private readonly HashSet<string> adapters = [];

    private RunFinished finished = new(Cancelled: false);

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case TestFinished test:
                // It is encoded first, so that an exception leaves the message well-formed.
                var encoded = writer.Encode(test);
                countsByOutcome[(int)test.Result.Outcome]++;
                pending.Add(Comma);
                pending.Add(encoded);
                break;
            case RunFailed failure:
                Flush();
                Fail(failure.Text);
                break;
            case RunFinished end:
                finished = end;
                break;
        }
    }

    /// <summary>Sends the results since the last call as one message.</summary>
    public void Flush()
    {
        if (pending.Count == 0)
        {
            return;
        }

        // The start of the message takes the place of the first comma.
        pending[0] = Encoding.UTF8.GetBytes(
            $$"""{"Version":{{console.Version}},"MessageType":"{{Message.Results}}","Payload":{"NewTestResults":["""
        );
        pending.Add(Encoding.UTF8.GetBytes($$$"""],"TestRunStatistics":{{{Statistics()}}},"ActiveTests":[]}}"""));
        console.Send(pending);
        pending.Clear();
    }

    /// <summary>A message at the error level fails a VSTest run, whatever its results are.</summary>
    public void Fail(string text)
    {
        console.Send(Message.Log, json =>
        {
            json.WriteStartObject();
            json.WriteNumber("MessageLevel", Message.ErrorLevel);
            json.WriteString("Message", label.AddTo(Words.Paragraph(text)));
            json.WriteEndObject();
        });
    }

    /// <summary>Passes on a host's message, unless it repeats a warning, an error or a banner.</summary>
    public void Forward(Message message)
    {
        var isShortLog = message.Type == Message.Log && message.Body.Length < MaxRememberedBytes;
        if (!isShortLog || IsNews(message))
        {
            console.Send([message.Body]);
        }
    }

    /// <summary>Keeps the attachments and adapters of a host's closing message for our own.</summary>
    public void KeepAttachments(JsonElement completed)
    {
        lock (attachmentsGate)
        {
            attachmentSets.AddRange(RawItems(completed.GetProperty("TestRunCompleteArgs"), "AttachmentSets"));
            runAttachments.AddRange(RawItems(completed, "RunAttachments"));
            adapters.UnionWith(RawItems(completed, "ExecutorUris"));
        }
    }

    /// <summary>
    /// Sends the last message. vstest.console ends its host 100 ms after it, so everything else must be done.
    /// </summary>
    public void Complete()
    {
        Flush();
        if (banners.Farewell is { } farewell)
        {
            console.Send([farewell.Body]);
        }

        var cancelled = finished.Cancelled ? "true" : "false";
        var elapsed = TimeSpan.FromSeconds(finished.At).ToString("c", CultureInfo.InvariantCulture);
        var sets = string.Join(',', attachmentSets);
        var attachments = string.Join(',', runAttachments);
        var adapterUris = string.Join(',', adapters);
        var message = $$$"""
            {"Version":{{{console.Version}}},"MessageType":"{{{Message.RunCompleted}}}","Payload":{
            "TestRunCompleteArgs":{"TestRunStatistics":{{{Statistics()}}},"IsCanceled":{{{cancelled}}},"IsAborted":false,"Error":null,
            "AttachmentSets":[{{{sets}}}],"InvokedDataCollectors":[],"ElapsedTimeInRunningTests":"{{{elapsed}}}","Metrics":{ } },
            "LastRunTests":null,"RunAttachments":[{{{attachments}}}],"ExecutorUris":[{{{adapterUris}}}]}}
            """;
        console.Send([Encoding.UTF8.GetBytes(message)]);
    }

    private static IEnumerable<string> RawItems(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var list) && list.ValueKind == JsonValueKind.Array
            ? list.EnumerateArray().Select(item => item.GetRawText())
            : [];

    private bool IsNews(Message message)
    {
        var (level, text) = message.ReadLog();
        if (level == Message.InformationLevel)
        {
            return banners.ShowsNow(message, text);
        }

        lock (forwardedLogs)
        {
            return forwardedLogs.Add($"{level}{text}");
        }
    }

    private string Statistics()
    {
        var counts = new List<string>(OutcomeNames.Length);
        for (var outcome = 0; outcome < OutcomeNames.Length; outcome++)
        {
            if (countsByOutcome[outcome] > 0)
            {
                counts.Add($"\"{OutcomeNames[outcome]}\":{countsByOutcome[outcome]}");
            }
        }

        return $$$"""{"ExecutedTests":{{{countsByOutcome.Sum()}}},"Stats":{{{{string.Join(',', counts)}}}}}""";
    }
}
