using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;
using ParallelTestSdk.Runner.Extensions;
using ParallelTestSdk.Runner.Quarantine;

namespace ParallelTestSdk.Runner.Running;

/// <summary>A run's chain of handlers: the user's own, then the rules and ParallelRetries, then the quarantine.</summary>
internal sealed class RetryHandlers
{
    private static readonly TimeSpan HandlerLimit = TimeSpan.FromSeconds(10);

    private readonly QuarantineRun? quarantine;

    public RetryHandlers(
        RunConfig config,
        FaultOptions options,
        Discovery discovery,
        SuiteFacts facts,
        Action<RunEvent> emit
    )
    {
        List<IRetryHandler> handlers =
        [
            .. options.Handlers.Select(name => new BoundedHandler(
                UserTypes.Create<IRetryHandler>(name, config.TargetPath),
                HandlerLimit
            )),
        ];
        handlers.Add(
            new RetryPolicy(
                options.Rules,
                options.Retries,
                options.MayRetry ? Ties.WithDependencies(discovery.Inventory, facts) : null
            )
        );
        quarantine = options.Quarantine is null
            ? null
            : QuarantineRun.Open(options.Quarantine, config.TargetPath, text =>
                emit(new Warned(WarningCode.Quarantine, text))
            );
        Chain = new(handlers, quarantine?.Handler);
    }

    public HandlerChain Chain { get; }

    public void On(RunEvent happened)
    {
        if (
            quarantine is not null
            && happened is TestFinished test
            && (test.ChangedFrom ?? test.Result.Outcome) is not Outcome.Skipped and var outcome
        )
        {
            var failure =
                outcome == Outcome.Failed ? test.Result
                : test.Earlier.Count > 0 ? test.Earlier[^1].Result
                : null;
            quarantine.Observe(
                test.Result.Test.FullName,
                outcome == Outcome.Passed,
                failure is null ? null : failure.Message ?? ""
            );
        }
    }

    /// <returns>What there is to say of the quarantine list.</returns>
    public IReadOnlyList<string> Close() => quarantine?.Close() ?? [];
}
