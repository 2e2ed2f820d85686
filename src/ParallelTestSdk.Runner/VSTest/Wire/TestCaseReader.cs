using System.Globalization;
using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.VSTest.Wire;

/// <summary>The fields of VSTest's <c>TestCase</c> that we use.</summary>
internal record struct WireTest(string Adapter, string Id, string FullName, string DisplayName, List<Trait>? Traits);

/// <summary>
/// Reads the few fields that we need from lists of tests and results, in one pass. A tree for each message would
/// make a run of many quick tests up to twice as slow.
/// </summary>
internal static class TestCaseReader
{
    private const int MaxMessageBytes = 1 << 20;

    /// <summary>Reads the array of test cases that the reader stands on.</summary>
    public static void ReadTests(ref Utf8JsonReader json, Action<WireTest> found)
    {
        for (var isArray = json.TokenType == JsonTokenType.StartArray; isArray && json.NextObject(); )
        {
            found(ReadTest(ref json, withTraits: true));
        }
    }

    /// <summary>Reads the results in the <c>TestRunChangedEventArgs</c> that the reader stands on.</summary>
    public static List<TestResult> ReadResults(ref Utf8JsonReader json, byte[] body, IdentifyTest identify)
    {
        var results = new List<TestResult>();
        if (
            json.TokenType != JsonTokenType.StartObject
            || !json.Find("NewTestResults"u8)
            || json.TokenType != JsonTokenType.StartArray
        )
        {
            return results;
        }

        while (json.NextObject())
        {
            var start = (int)json.TokenStartIndex;
            var (test, outcome, seconds, message) = (default(WireTest), Outcome.Skipped, 0.0, (string?)null);
            var rowName = "";
            while (json.NextProperty())
            {
                if (json.At("TestCase"u8))
                {
                    test = ReadTest(ref json, withTraits: false);
                }
                else if (json.At("Outcome"u8))
                {
                    outcome = json.GetInt32() switch
                    {
                        1 => Outcome.Passed,
                        2 => Outcome.Failed,
                        _ => Outcome.Skipped,
                    };
                }
                else if (json.At("Duration"u8))
                {
                    seconds = TimeSpan.TryParse(json.Text(), CultureInfo.InvariantCulture, out var duration)
                        ? duration.TotalSeconds
                        : 0;
                }
                else if (json.At("DisplayName"u8))
                {
                    rowName = json.Text();
                }
                else if (json.At("ErrorMessage"u8))
                {
                    message = json.ValueSpan.Length <= MaxMessageBytes ? json.Text() : "(a message of more than 1 MB)";
                }
                else
                {
                    json.Skip();
                }
            }

            var named = identify(
                test.Adapter,
                test.Id,
                test.FullName,
                rowName.Length > 0 && !TestNames.IsNUnit(test.Adapter) ? rowName : test.DisplayName
            );
            results.Add(
                new(named, outcome, seconds, message)
                {
                    Payload = body.AsMemory(start..(int)json.BytesConsumed),
                    Decode = ReadDetails,
                }
            );
        }

        return results;
    }

    private static ResultDetails ReadDetails(ReadOnlyMemory<byte> result)
    {
        var json = new Utf8JsonReader(result.Span);
        var (stack, output) = ("", new StringBuilder());
        for (json.Read(); json.NextProperty(); )
        {
            if (json.At("ErrorStackTrace"u8))
            {
                stack = json.Text();
            }
            else if (json.At("Messages"u8))
            {
                for (
                    var isArray = json.TokenType == JsonTokenType.StartArray;
                    isArray && json.NextObject();
                    json.Skip()
                )
                {
                    var text = json;
                    output.Append(
                        !text.Find("Text"u8) ? ""
                        : text.ValueSpan.Length <= MaxMessageBytes ? text.Text()
                        : "(output of more than 1 MB)\n"
                    );
                }
            }
            else
            {
                json.Skip();
            }
        }

        return new(stack, output.ToString());
    }

    private static WireTest ReadTest(ref Utf8JsonReader json, bool withTraits)
    {
        var test = new WireTest("", "", "", "", null);
        while (json.NextProperty())
        {
            if (json.At("Id"u8))
            {
                test.Id = json.Text();
            }
            else if (json.At("FullyQualifiedName"u8))
            {
                test.FullName = json.Text();
            }
            else if (json.At("DisplayName"u8))
            {
                test.DisplayName = json.Text();
            }
            else if (json.At("ExecutorUri"u8))
            {
                test.Adapter = json.Text();
            }
            else if (withTraits && json.At("Properties"u8))
            {
                test.Traits = ReadTraits(ref json);
            }
            else
            {
                json.Skip();
            }
        }

        return test;
    }

    /// <summary>Properties are <c>{"Key":{"Id":…},"Value":…}</c>. MSTest keeps its categories apart from the traits.</summary>
    private static List<Trait>? ReadTraits(ref Utf8JsonReader json)
    {
        List<Trait>? traits = null;
        for (var isArray = json.TokenType == JsonTokenType.StartArray; isArray && json.NextObject(); json.Find(default))
        {
            json.Find("Key"u8);
            var key = json;
            var wanted =
                key.Find("Id"u8)
                && (
                    key.ValueTextEquals("TestObject.Traits"u8) || key.ValueTextEquals("MSTestDiscoverer.TestCategory"u8)
                );
            json.Skip();
            if (wanted && json.Find("Value"u8) && json.TokenType == JsonTokenType.StartArray)
            {
                while (json.Read() && json.TokenType != JsonTokenType.EndArray)
                {
                    var name = json;
                    var value = json;
                    (traits ??= []).Add(
                        json.TokenType == JsonTokenType.StartObject
                            ? new(name.Find("Key"u8) ? name.Text() : "", value.Find("Value"u8) ? value.Text() : "")
                            : new("Category", json.Text())
                    );
                    json.Skip();
                }
            }
        }

        return traits;
    }
}
