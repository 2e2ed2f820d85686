namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>One change that can be made to a <see cref="Mutant"/>.</summary>
/// <param name="Variety">Varieties are drawn equally often, so that one with many places hides no other.</param>
internal sealed record Mutation(string Variety, string Place, Action Apply)
{
    public string Description => $"{Variety}: {Place}";
}
