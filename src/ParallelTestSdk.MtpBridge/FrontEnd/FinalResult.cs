using Microsoft.Testing.Extensions.TrxReport.Abstractions;
using Microsoft.Testing.Platform.TestHost;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.MtpBridge.Wire;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>
/// Turns a final result, as the coordinator's <c>FrontRelay</c> writes it, into a node. That is the host's own node,
/// with the run's outcome and the history of earlier attempts, or a new node for a test that no host reported.
/// </summary>
internal static class FinalResult
{
    public static IData Read(BinaryReader fields, SessionUid session)
    {
        var outcome = fields.ReadByte();
        var history = fields.ReadText();
        var hasHostNode = fields.ReadBoolean();
        var update = hasHostNode
            ? (TestNodeUpdateMessage)DataCodec.Decode(fields, session)
            : new TestNodeUpdateMessage(session, CreateNode(fields, outcome));
        var facts = new NodeFacts(update.TestNode);
        if (facts.Outcome == outcome && history.Length == 0)
        {
            return update;
        }

        // A bag gives its properties back last first.
        var properties = update.TestNode.Properties.AsEnumerable().Reverse().ToList();
        if (facts.Outcome != outcome)
        {
            properties.RemoveAll(property => property is TestNodeStateProperty);
            properties.Add(StateOf(outcome, facts.State?.Explanation ?? facts.Exception?.Message ?? history));
        }

        if (history.Length > 0)
        {
            AppendToOutput(properties, facts.Output, history);
        }

        var node = new TestNode
        {
            Uid = facts.Uid,
            DisplayName = facts.Name,
            Properties = new PropertyBag(properties),
        };
        return new TestNodeUpdateMessage(session, node, update.ParentTestNodeUid);
    }

    private static void AppendToOutput(List<IProperty> properties, string output, string history)
    {
        var trxMessages = properties.OfType<TrxMessagesProperty>().SelectMany(property => property.Messages).ToList();
        var newOutput = output.Length == 0 ? history : $"{output.TrimEnd('\r', '\n')}\n{history}";
        properties.RemoveAll(property => property is StandardOutputProperty or TrxMessagesProperty);
        properties.Add(new StandardOutputProperty(newOutput));
        properties.Add(new TrxMessagesProperty([.. trxMessages, new StandardOutputTrxMessage(history)]));
    }

    private static TestNode CreateNode(BinaryReader fields, byte outcome)
    {
        var texts = fields.ReadTexts();
        var uid = texts[0];
        var name = texts[1];
        var className = texts[2];
        var method = texts[3];
        var message = texts[4];
        var duration = TimeSpan.FromSeconds(fields.ReadDouble());
        var now = DateTimeOffset.UtcNow;

        var node = new TestNode { Uid = uid, DisplayName = name };
        node.Properties.Add(StateOf(outcome, message));
        node.Properties.Add(new TimingProperty(new TimingInfo(now - duration, now, duration)));
        node.Properties.Add(IdentifierOf(className, method));
        node.Properties.Add(new TrxFullyQualifiedTypeNameProperty(className));
        if (message.Length > 0)
        {
            node.Properties.Add(new TrxExceptionProperty(message, stackTrace: null));
        }

        return node;
    }

    private static TestMethodIdentifierProperty IdentifierOf(string className, string method)
    {
        var lastDot = className.LastIndexOf('.');
        return new TestMethodIdentifierProperty(
            assemblyFullName: "",
            @namespace: className[..Math.Max(lastDot, 0)],
            typeName: className[(lastDot + 1)..],
            methodName: method,
            methodArity: 0,
            parameterTypeFullNames: [],
            returnTypeFullName: "System.Void"
        );
    }

    private static TestNodeStateProperty StateOf(byte outcome, string message) =>
        outcome switch
        {
            NodeFacts.Passed => PassedTestNodeStateProperty.CachedInstance,
            NodeFacts.Skipped => new SkippedTestNodeStateProperty(message),
            _ => new FailedTestNodeStateProperty(RelayedException.WithMessage(message)),
        };
}
