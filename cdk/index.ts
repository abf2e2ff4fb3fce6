export { RailtruthStack, type RailtruthStackProps } from './stack.ts';
