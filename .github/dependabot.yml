# The workflows pin each action to a commit, and Dependabot keeps those up to date.
version: 2
updates:
  - package-ecosystem: github-actions
    directory: /
    schedule:
      interval: monthly
