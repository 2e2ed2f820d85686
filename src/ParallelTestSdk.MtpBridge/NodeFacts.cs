using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge;

/// <summary>What the run needs to know of a test node.</summary>
internal sealed class NodeFacts
{
    // The values of the core's Outcome, as frames and the journal carry them.
    public const byte Passed = 0;
    public const byte Failed = 1;
    public const byte Skipped = 2;

    private readonly bool superseded;

    public NodeFacts(TestNode node)
    {
        Uid = node.Uid.Value;
        Name = node.DisplayName;
        foreach (var property in node.Properties)
        {
            switch (property)
            {
                case TestNodeStateProperty state:
                    State = state;
                    break;
                case TestMethodIdentifierProperty method:
                    Class = string.IsNullOrEmpty(method.Namespace)
                        ? method.TypeName
                        : $"{method.Namespace}.{method.TypeName}";
                    Method = method.MethodName;
                    break;
                case TimingProperty timing:
                    Seconds = timing.GlobalTiming.Duration.TotalSeconds;
                    break;
                case StandardOutputProperty output:
                    Output = output.StandardOutput;
                    break;
                case StandardErrorProperty errors:
                    Errors = errors.StandardError;
                    break;
                default:
                    superseded |= MtpMembers.Current.MarksSupersededAttempt(property);
                    break;
            }
        }
    }

    public string Uid { get; }

    public string Name { get; }

    /// <summary>Empty, like the method, for a node such as a failed clean-up's.</summary>
    public string Class { get; } = "";

    public string Method { get; } = "";

    public TestNodeStateProperty? State { get; }

    public double Seconds { get; }

    public string Output { get; } = "";

    public string Errors { get; } = "";

    /// <summary>Null unless this is a final result. A state that the bridge does not know is a failure.</summary>
    public byte? Outcome =>
        State switch
        {
            _ when superseded => null,
            null or InProgressTestNodeStateProperty or DiscoveredTestNodeStateProperty => null,
            PassedTestNodeStateProperty => Passed,
            SkippedTestNodeStateProperty => Skipped,
            _ => Failed,
        };

    public Exception? Exception => Outcome == Failed ? MtpMembers.Current.ExceptionOf(State) : null;
}
