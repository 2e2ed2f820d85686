using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ParallelTestSdk.Analyzers;

/// <summary>Recognises the parts of a call of <c>TestWait.UntilAsync</c> in one source file.</summary>
internal sealed class WaitSyntax(SemanticModel model)
{
    public const string MethodName = "UntilAsync";

    /// <summary>Whether the node is an argument of a wait. Only the check can draw a warning of nested types.</summary>
    public bool IsCheck(SyntaxNode node) =>
        node.Parent switch
        {
            ParenthesizedExpressionSyntax parentheses => IsCheck(parentheses),
            ArgumentSyntax { Parent: { Parent: { } call } } => IsWait(call),
            _ => false,
        };

    public bool IsReturnedByCheck(SyntaxNode node)
    {
        var parent = node.Parent;
        if (parent is ParenthesizedExpressionSyntax or ConditionalExpressionSyntax)
        {
            return IsReturnedByCheck(parent);
        }

        if (parent is ReturnStatementSyntax)
        {
            parent = parent.Ancestors().FirstOrDefault(IsFunction);
        }

        return parent is AnonymousFunctionExpressionSyntax function && IsCheck(function);
    }

    /// <summary>Whether the node is the task that a wait returns.</summary>
    public bool IsTask(SyntaxNode node) => IsWait(OriginOf(node));

    /// <summary>Whether the node is another task of a <c>WhenAll</c> or <c>WhenAny</c> that has a wait's.</summary>
    public bool IsCombinedWithTask(SyntaxNode node) =>
        node.Parent?.Parent is ArgumentListSyntax { Parent: { } call } list
        && model.GetSymbolInfo(call).Symbol is { Name: nameof(Task.WhenAll) or nameof(Task.WhenAny) }
        && list.Arguments.Any(argument => IsTask(argument.Expression));

    /// <summary>Whether the node is what that task gives when it is awaited.</summary>
    public bool IsResult(SyntaxNode node)
    {
        // The compiler warns of "(int)id" at the whole cast.
        var value = node is CastExpressionSyntax cast ? cast.Expression : node;
        if (OriginOf(value) is not AwaitExpressionSyntax awaiting)
        {
            return false;
        }

        var task = awaiting.Expression;
        if (
            task is InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax member }
            && member.Name.Identifier.Text == nameof(Task.ConfigureAwait)
        )
        {
            task = member.Expression;
        }

        return IsTask(task);
    }

    private static bool IsFunction(SyntaxNode node) =>
        node is AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax;

    private bool IsWait(SyntaxNode node) =>
        node is InvocationExpressionSyntax
        && model.GetSymbolInfo(node).Symbol is IMethodSymbol { Name: MethodName } method
        && method.ContainingType.ToDisplayString() == "ParallelTestSdk.TestWait";

    /// <summary>Looks through parentheses, and through a local variable that keeps its first value.</summary>
    private SyntaxNode OriginOf(SyntaxNode node)
    {
        if (node is ParenthesizedExpressionSyntax parentheses)
        {
            return OriginOf(parentheses.Expression);
        }

        if (node is not IdentifierNameSyntax || model.GetSymbolInfo(node).Symbol is not ILocalSymbol local)
        {
            return node;
        }

        var declaration = local.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();
        if (declaration is not VariableDeclaratorSyntax { Initializer: { } initializer })
        {
            return node;
        }

        return IsWrittenAgain(local, declaration.SyntaxTree) ? node : initializer.Value;
    }

    private bool IsWrittenAgain(ILocalSymbol local, SyntaxTree tree) =>
        tree.GetRoot()
            .DescendantNodes()
            .OfType<IdentifierNameSyntax>()
            .Where(name => name.Identifier.ValueText == local.Name)
            .Where(name => SymbolEqualityComparer.Default.Equals(model.GetSymbolInfo(name).Symbol, local))
            .Any(MayBeWritten);

    private static bool MayBeWritten(IdentifierNameSyntax name) =>
        name.Parent switch
        {
            AssignmentExpressionSyntax assignment => assignment.Left == name,
            ArgumentSyntax argument => argument.Parent is TupleExpressionSyntax
                || !argument.RefKindKeyword.IsKind(SyntaxKind.None),
            RefExpressionSyntax => true,
            _ => false,
        };
}
