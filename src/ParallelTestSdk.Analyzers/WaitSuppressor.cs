using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace ParallelTestSdk.Analyzers;

/// <summary>
/// Drops the nullable warnings that are false for <c>TestWait.UntilAsync</c>. It takes a <c>Task&lt;T?&gt;</c> so that
/// its result is not nullable. But tasks are invariant, so the compiler then warns of a check that gives a
/// <c>Task&lt;string&gt;</c>, and no signature accepts both.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class WaitSuppressor : DiagnosticSuppressor
{
    private const string TasksAgree = "A task that never gives null can stand for one that may.";

    private static readonly SuppressionDescriptor NullableValue = new(
        "ParallelWaitValue",
        "CS8629",
        "TestWait.UntilAsync never gives null."
    );

    public override ImmutableArray<SuppressionDescriptor> SupportedSuppressions { get; } =
        ImmutableArray.Create(
            NullableValue,
            new SuppressionDescriptor("ParallelWaitConversion", "CS8619", TasksAgree),
            new SuppressionDescriptor("ParallelWaitArgument", "CS8620", TasksAgree),
            new SuppressionDescriptor("ParallelWaitMethodGroup", "CS8621", TasksAgree)
        );

    public override void ReportSuppressions(SuppressionAnalysisContext context)
    {
        foreach (var warnings in context.ReportedDiagnostics.GroupBy(warning => warning.Location.SourceTree))
        {
            // Binding is slow, and an old suite may have thousands of these warnings in files without a wait.
            if (warnings.Key is not { } file || !file.ToString().Contains(WaitSyntax.MethodName))
            {
                continue;
            }

            var root = file.GetRoot(context.CancellationToken);
            var waits = new WaitSyntax(context.GetSemanticModel(file));
            foreach (var warning in warnings)
            {
                var node = root.FindNode(warning.Location.SourceSpan, getInnermostNodeForTie: true);
                var suppression = SupportedSuppressions.Single(known => known.SuppressedDiagnosticId == warning.Id);
                var isFalse = suppression.Equals(NullableValue) ? waits.IsResult(node) : IsAboutTasks(waits, node);
                if (isFalse)
                {
                    context.ReportSuppression(Suppression.Create(suppression, warning));
                }
            }
        }
    }

    private static bool IsAboutTasks(WaitSyntax waits, SyntaxNode node) =>
        waits.IsCheck(node) || waits.IsReturnedByCheck(node) || waits.IsTask(node) || waits.IsCombinedWithTask(node);
}
