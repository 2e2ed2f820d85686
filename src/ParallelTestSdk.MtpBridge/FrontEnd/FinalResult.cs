using Microsoft.Testing.Extensions.TrxReport.Abstractions;
using Microsoft.Testing.Platform.TestHost;
using ParallelTestSdk.MtpBridge.Wire;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>A final result as a node: the host's own, changed by what the run has to add, or one made for a test that no host reported.</summary>
internal static class FinalResult
{
    public static IData Read(BinaryReader fields, SessionUid session)
    {
        var (outcome, history) = (fields.ReadByte(), fields.ReadText());
        var update = fields.ReadBoolean()
            ? (TestNodeUpdateMessage)DataCodec.Decode(fields, session)
            : new(session, Make(fields, outcome));
        var facts = new NodeFacts(update.TestNode);
        if (facts.Outcome == outcome && history.Length == 0)
        {
            return update;
        }

        var properties = update.TestNode.Properties.AsEnumerable().Reverse().ToList();
        if (facts.Outcome != outcome)
        {
            properties.RemoveAll(property => property is TestNodeStateProperty);
            properties.Add(State(outcome, facts.State?.Explanation ?? facts.Exception?.Message ?? history));
        }

        if (history.Length > 0)
        {
            var messages = properties.OfType<TrxMessagesProperty>().SelectMany(property => property.Messages).ToList();
            properties.RemoveAll(property => property is StandardOutputProperty or TrxMessagesProperty);
            properties.Add(
                new StandardOutputProperty(
                    facts.Output.Length == 0 ? history : $"{facts.Output.TrimEnd('\r', '\n')}\n{history}"
                )
            );
            properties.Add(new TrxMessagesProperty([.. messages, new StandardOutputTrxMessage(history)]));
        }

        return new TestNodeUpdateMessage(
            session,
            new()
            {
                Uid = facts.Uid,
                DisplayName = facts.Name,
                Properties = new(properties),
            },
            update.ParentTestNodeUid
        );
    }

    private static TestNode Make(BinaryReader fields, byte outcome)
    {
        var (texts, took) = (fields.ReadTexts(), TimeSpan.FromSeconds(fields.ReadDouble()));
        var (uid, name, className, method, message) = (texts[0], texts[1], texts[2], texts[3], texts[4]);
        var (dot, now) = (className.LastIndexOf('.'), DateTimeOffset.UtcNow);
        var node = new TestNode { Uid = uid, DisplayName = name };
        node.Properties.Add(State(outcome, message));
        node.Properties.Add(new TimingProperty(new(now - took, now, took)));
        node.Properties.Add(
            new TestMethodIdentifierProperty(
                "",
                className[..Math.Max(dot, 0)],
                className[(dot + 1)..],
                method,
                0,
                [],
                "System.Void"
            )
        );
        node.Properties.Add(new TrxFullyQualifiedTypeNameProperty(className));
        if (message.Length > 0)
        {
            node.Properties.Add(new TrxExceptionProperty(message, null));
        }

        return node;
    }

    private static TestNodeStateProperty State(byte outcome, string message) =>
        outcome switch
        {
            NodeFacts.Passed => PassedTestNodeStateProperty.CachedInstance,
            NodeFacts.Skipped => new SkippedTestNodeStateProperty(message),
            _ => new FailedTestNodeStateProperty(RelayedException.Saying(message)),
        };
}
